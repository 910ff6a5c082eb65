import { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate } from 'node:tls';

const MAX_CHAIN = 16;

/** Whether signatures lead from this certificate to one of the authorities. OpenSSL has checked all else. */
export function leadsTo(leaf: DetailedPeerCertificate, authorities: readonly X509Certificate[]): boolean {
  let peer = leaf;
  for (let depth = 0; depth < MAX_CHAIN; depth++) {
    const certificate = new X509Certificate(peer.raw);
    if (authorities.some((each) => each.raw.equals(certificate.raw) || isSignedBy(certificate, each))) return true;
    // Node links the chain by names alone, and a root to itself.
    const issuer = peer.issuerCertificate as DetailedPeerCertificate | undefined;
    if (!issuer || issuer === peer || !isSignedBy(certificate, new X509Certificate(issuer.raw))) return false;
    if (!issuer.ca) return false;
    peer = issuer;
  }
  return false;
}

function isSignedBy(certificate: X509Certificate, issuer: X509Certificate): boolean {
  return certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
}
