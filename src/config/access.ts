import { z } from 'zod'
import { fieldList, flag, strictObject, wholeNumber } from '../request/schema-helpers.js'

export const secretAlgorithms = ['HS256', 'HS384', 'HS512'] as const
export const publicKeyAlgorithms = [
  ...['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  ...['ES256', 'ES384', 'ES512', 'EdDSA', 'Ed25519'],
] as const

/** Whether a host name or address can only mean this machine. */
export function isLoopback(host: string): boolean {
  return /^(?:(?:[\w-]+\.)*localhost\.?|127(?:\.\d{1,3}){3}|::1|\[::1\])$/i.test(host)
}

function isSafeKeyUrl(text: string): boolean {
  const url = URL.parse(text)
  return url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname))
}

const text = z.string().min(1)
const oneOrMore = z.union([text, z.array(text).min(1)])

const jwt = strictObject({
  secret: z.string().min(32).optional().describe('The shared secret of HMAC tokens.'),
  jwksUrl: z
    .string()
    .refine(isSafeKeyUrl, 'must be an https URL, or an http URL on loopback')
    .optional()
    .describe("Where the issuer's public keys are."),
  algorithms: fieldList(z.enum([...secretAlgorithms, ...publicKeyAlgorithms]))
    .optional()
    .describe('By default all that suit the kind of key.'),
  issuer: oneOrMore.optional(),
  audience: oneOrMore.optional(),
})
  .refine(
    ({ secret, jwksUrl }) => (secret === undefined) !== (jwksUrl === undefined),
    'must have either secret or jwksUrl',
  )
  .refine(
    ({ secret, algorithms }) =>
      algorithms?.length !== 0 &&
      (algorithms ?? []).every((name) => name.startsWith('HS') === (secret !== undefined)),
    { path: ['algorithms'], error: 'must name HS algorithms for a secret, and others for a jwksUrl' },
  )

const apiKey = strictObject({
  key: z
    .string()
    .min(16)
    .refine((key) => /^[!-~]*$/.test(key), 'must be printable ASCII without spaces'),
  claims: z.record(z.string(), z.unknown()).default({}),
})

const auth = strictObject({
  jwt: jwt.optional(),
  apiKeys: z
    .array(apiKey)
    .refine((list) => new Set(list.map(({ key }) => key)).size === list.length, 'must not hold a key twice')
    .default([]),
}).refine((ways) => ways.jwt !== undefined || ways.apiKeys.length > 0, 'must have jwt or apiKeys')

// To PostgreSQL, the role "none" means the role that logged in.
const role = text.refine((name) => name !== 'none', 'must name a role')

const databaseRole = z.union([
  role,
  strictObject({
    claim: text.describe('The claim that names the role.'),
    allowed: fieldList(role).describe('The roles that the claim may name.'),
    default: role.optional().describe('The role of a caller without that claim.'),
  }),
])

/** Normalised to the form that browsers send, so that an origin copied from the address bar matches. */
const origin = z
  .string()
  .refine(
    (sent) => sent === '*' || /^[a-z][a-z\d+.-]*:\/\/[^/*?#@\s]+\/?$/i.test(sent),
    'must be "*" or an origin such as https://app.example.com, without a path',
  )
  .transform((sent) => (/^https?:/i.test(sent) && URL.parse(sent)?.origin) || sent.replace(/\/$/, ''))

const addressForms = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()])
const addressRange = z
  .string()
  .refine(
    (sent) => addressForms.safeParse(sent).success && !sent.endsWith('/0'),
    'must be an address or a range such as 10.0.0.0/8',
  )

/** The settings that decide who may call, and from where. */
export const accessShape = {
  auth: auth.optional().describe('Callers must send a token or an API key.'),
  databaseRole: databaseRole
    .optional()
    .describe("Runs each request under a database role, so that PostgreSQL's row-level security applies."),
  explain: flag.optional().describe('Serves `explain`. By default only without authentication.'),
  explorer: flag.optional().describe('Serves the explorer. On, but for a plugin without a prefix.'),
  docs: flag.optional().describe('Serves the API reference. On, but for a plugin without a prefix.'),
  odata: flag.optional().describe('Serves OData under `/odata/`. On, but for a plugin without a prefix.'),
  cors: fieldList(origin).default([]).describe('The origins whose pages may call.'),
  allowedHosts: fieldList(text)
    .optional()
    .describe('The names that a `Host` header may give, besides loopback.'),
  rateLimit: strictObject({ max: wholeNumber(1), windowMs: wholeNumber(1).default(60_000) })
    .optional()
    .describe('The most requests from one address in each window.'),
  trustProxy: fieldList(addressRange)
    .optional()
    .describe('Addresses or CIDR ranges of proxies whose `X-Forwarded-For` is believed.'),
}

export type AccessSettings = z.output<z.ZodObject<typeof accessShape>>
