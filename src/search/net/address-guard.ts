import type { LookupAddress } from 'node:dns';
import ipaddr from 'ipaddr.js';
import { SearchError } from '../errors.js';

export type Resolver = (hostname: string) => Promise<LookupAddress[]>;

const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');
const NAT64 = ipaddr.IPv6.parseCIDR('64:ff9b::/96');
/** Clash, sing-box and Surge can answer every name from this range, and tunnel the connection to the real host. */
const VPN_RANGE = '198.18.0.0/15';
const LOCAL_NAME = /^[^.]+$|\.(localhost|local|localdomain|internal|lan|home\.arpa)$/;

/** Whether an IP address is on the open internet. One that wraps an IPv4 address is judged by what it wraps. */
function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  if (address instanceof ipaddr.IPv6) {
    if (address.match(NAT64)) return isPublicAddress(address.toByteArray().slice(12).join('.'));
    if (!address.match(GLOBAL_IPV6)) return false;
  }
  return address.range() === 'unicast';
}

export function isInRange(host: string, range: string): boolean {
  if (!ipaddr.isValid(host) || !ipaddr.isValidCIDR(range)) return false;
  const [address, [network, bits]] = [ipaddr.parse(host), ipaddr.parseCIDR(range)];
  return address.kind() === network.kind() && address.match(network, bits);
}

function bare(hostname: string): string {
  return hostname.replace(/^\[|\]$|\.$/g, '');
}

function refusal(host: string, advice = ''): SearchError {
  return new SearchError('blocked', `Refused to fetch from ${host}, which is a private or local address.${advice}`);
}

/** Keeps results and redirects out of the user's own network, except for the host of their endpoint. */
export class AddressGuard {
  constructor(
    private readonly trustedHostname: string,
    private readonly resolver: Resolver,
    private readonly allowedRanges: readonly string[] = [],
  ) {}

  /** The addresses that may be connected to. Connect to these, not to the name, which can change its answer. */
  async resolve(hostname: string): Promise<LookupAddress[]> {
    const host = bare(hostname);
    const addresses = ipaddr.isValid(host)
      ? [{ address: host, family: host.includes(':') ? 6 : 4 }]
      : await this.resolver(host);
    if (this.trusts(host)) return addresses;
    // A VPN stands in for public names only, so a bare address or a local name gains nothing from the allowed ranges.
    const isPublicName = !ipaddr.isValid(host) && !LOCAL_NAME.test(host);
    const isAllowed = (address: string): boolean =>
      isPublicAddress(address) || (isPublicName && this.allowedRanges.some((range) => isInRange(address, range)));
    const refused = addresses.find(({ address }) => !isAllowed(address))?.address;
    if (refused === undefined) return addresses;
    if (!isPublicName) throw refusal(host);
    const advice = isInRange(refused, VPN_RANGE)
      ? `Behind a VPN, run \`halflight config set search.allowedRanges ${VPN_RANGE}\`.`
      : 'If a VPN gives such addresses, add their range to search.allowedRanges.';
    throw refusal(host, ` It resolves to ${refused}. ${advice}`);
  }

  /** A proxy resolves names itself, often where this machine cannot. So a name fails only if it is known to be local. */
  async checkForProxy(hostname: string): Promise<void> {
    const host = bare(hostname);
    if (this.trusts(host)) return;
    if (!ipaddr.isValid(host) && LOCAL_NAME.test(host)) throw refusal(host);
    await this.resolve(host).catch((error) => {
      if (error instanceof SearchError) throw error;
    });
  }

  private trusts(host: string): boolean {
    return host === bare(this.trustedHostname);
  }
}
