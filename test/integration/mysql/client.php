<?php
// Usage: php client.php native|emulated|mysqli|compressed|compressed-bulk ACCOUNT_JSON

[, $mode, $json] = $argv;
$account = json_decode($json);
match ($mode) {
    'native', 'emulated' => withPdo($account, $mode === 'emulated'),
    'mysqli' => withMysqli(connect($account, 0), $account),
    'compressed' => withMysqli(connect($account, MYSQLI_CLIENT_COMPRESS), $account),
    'compressed-bulk' => inBulk(connect($account, MYSQLI_CLIENT_COMPRESS)),
};

function connect(object $account, int $flags): mysqli
{
    $link = mysqli_init();
    $link->options(MYSQLI_OPT_LOCAL_INFILE, true);
    $link->real_connect($account->host, $account->user, $account->password, $account->database, $account->port, null, $flags);
    return $link;
}

/** More packets than their counter holds, and packets that no one envelope holds, in both directions. */
function inBulk(mysqli $link): void
{
    $file = tmpfile();
    for ($id = 10; $id < 3010; $id++) {
        fwrite($file, "$id\t" . str_repeat(md5("$id"), 16) . "\t0\n");
    }
    $link->query("load data local infile '" . stream_get_meta_data($file)['uri'] . "' into table items");
    var_dump(md5(serialize($link->query('select * from items order by id')->fetch_all())));
    var_dump(md5($link->query("select '" . str_repeat('abcdefg', 2500000) . "' as text")->fetch_column()));
}

function withPdo(object $account, bool $emulated): void
{
    $dsn = "mysql:host=$account->host;port=$account->port;dbname=$account->database;charset=utf8mb4";
    $pdo = new PDO($dsn, $account->user, $account->password, [PDO::ATTR_EMULATE_PREPARES => $emulated]);
    $one = $pdo->prepare('select * from items where id = ?');
    foreach ([1, 2, 3] as $id) {
        $one->bindValue(1, $id, PDO::PARAM_INT);
        $one->execute();
        var_dump($one->fetchAll());
    }
    $pdo->beginTransaction();
    $insert = $pdo->prepare('insert into items (id, name) values (?, ?)');
    $insert->execute([4, 'thé']);
    try {
        $insert->execute([4, null]);
    } catch (PDOException $error) {
        echo $error->getMessage();
    }
    $pdo->commit();
}

function withMysqli(mysqli $link, object $account): void
{
    $link->set_charset('utf8mb4');
    $insert = $link->prepare('insert into items (id, name) values (?, ?)');
    $insert->bind_param('ib', $id, $name);
    // The second execution reuses the types of the first.
    foreach ([4, 5] as $id) {
        $insert->send_long_data(1, 'sent ');
        $insert->send_long_data(1, "ahead $id");
        $insert->execute();
    }

    $cursor = $link->prepare('select id from items order by id');
    $cursor->attr_set(MYSQLI_STMT_ATTR_CURSOR_TYPE, MYSQLI_CURSOR_TYPE_READ_ONLY);
    $cursor->execute();
    $cursor->bind_result($found);
    while ($cursor->fetch()) {
        var_dump($found);
    }

    $link->query('set @kept = 1');
    $link->change_user($account->user, $account->password, $account->database);
    var_dump($link->query('select @kept')->fetch_all());
}
