import { invalidInput } from "../support/errors.ts";

export interface Address {
  /** The URL without its user and password: the only form that may be printed. */
  shown: string;
  host: string;
  port: number;
  db: number;
  username?: string;
  password?: string;
  secure: boolean;
}

const FORM = "redis://[user:password@]host[:port][/database], or rediss:// for TLS";

/** A URL that is refused is not echoed, since a password could be anywhere in it. */
export function parseAddress(url: unknown): Address {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(url as string);
    if (/^rediss?:$/.test(protocol) && hostname && /^\/?\d*$/.test(pathname) && !search && !hash) {
      return {
        shown: `${protocol}//${hostname}:${port || 6379}${pathname.length > 1 ? pathname : ""}`,
        host: hostname.replace(/^\[|\]$/g, ""),
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || globalThis.process?.env.REDISCLI_AUTH,
        secure: protocol === "rediss:",
      };
    }
  } catch {
    // Reported below.
  }
  throw invalidInput(`The cluster's url is not of the form ${FORM}. Percent-encode any @, /, ? or # in a password.`);
}
