/** For a message that quotes an argument, which may be a URL or an address of Go's MySQL driver. */
export function hidePasswords(text: string): string {
  return text
    .replace(/(:\/\/[^\s:]*:)\S*@/g, '$1***@')
    .replace(/:(?!\/\/[^\s:]*:\*\*\*@)\S*@(?=(?:tcp[46]?|unix)\()/g, ':***@');
}
