// OData's expressions on people, each with SQL that has the same value, null included.
import fc from 'fast-check'
import { among, cached, weighted } from './common.js'

const same = (text) => ({ odata: text, sql: text })
const column = (name) => ({ odata: name, sql: `p.${name}` })
const manager = (name) => ({
  odata: `manager/${name}`,
  sql: `(select m.${name} from people m where m.id = p.manager_id)`,
})

/** One of several `[OData, SQL]` templates, whose `$0` and `$1` stand for the operands. */
const forms = (templates, ...operands) =>
  fc.tuple(among(templates), ...operands).map(([[odata, sql], ...parts]) => ({
    odata: odata.replace(/\$(\d)/g, (_, index) => parts[index].odata),
    sql: sql.replace(/\$(\d)/g, (_, index) => parts[index].sql),
  }))

const petCount = { odata: 'pets/$count', sql: '(select count(*) from pets where person_id = p.id)' }

const integer = cached((depth) =>
  weighted(
    [3, among([column('age'), column('id'), manager('age'), petCount])],
    [2, among(['1', '3', '30', '-7'].map((text) => ({ odata: text, sql: `(${text})` })))],
    [
      2,
      depth > 0 &&
        forms(
          [
            ['($0 add $1)', '($0::int8 + $1)'],
            ['($0 sub $1)', '($0::int8 - $1)'],
            ['($0 div $1)', '($0::int8 / nullif($1, 0))'],
            ['($0 mod $1)', '($0::int8 % nullif($1, 0))'],
          ],
          integer(depth - 1),
          integer(depth - 1),
        ),
    ],
    [
      1,
      depth > 0 &&
        forms(
          [
            ['length($0)', 'length($0)'],
            ['indexof($0,$1)', '(strpos($0, $1) - 1)'],
          ],
          text(depth - 1),
          text(0),
        ),
    ],
  ),
)

const text = cached((depth) =>
  weighted(
    [3, among([column('nick'), manager('nick'), { odata: 'name/surname', sql: '(p.name).surname' }])],
    [
      2,
      among(
        ["''", "'a'", "'A'", "'o'", "'_'"].map((literal) => ({ odata: literal, sql: `${literal}::text` })),
      ),
    ],
    [
      2,
      depth > 0 &&
        forms(
          [
            ['concat($0,$1)', '($0 || $1)'],
            ['substring($0,1)', 'substr($0, 2)'],
          ],
          text(depth - 1),
          text(0),
        ),
    ],
  ),
)

const equalities = [
  ['($0 eq $1)', '($0 is not distinct from $1)'],
  ['($0 ne $1)', '($0 is distinct from $1)'],
]
const orderings = [
  ['($0 lt $1)', 'coalesce($0 < $1, false)'],
  ['($0 ge $1)', 'coalesce($0 >= $1, $0 is null and $1 is null)'],
  ['($0 in (3,30,null))', 'coalesce($0 in (3, 30), true)'],
]
const textTests = [
  ['contains($0,$1)', '(strpos($0, $1) > 0)'],
  ['startswith($0,$1)', 'starts_with($0, $1)'],
  ['endswith($0,$1)', '(right($0, length($1)) = $1)'],
]
const pets = 'select from pets x where x.person_id = p.id'
const lambdas = [
  ['pets/any(x:x/legs lt $0)', `exists (${pets} and x.legs < $0)`],
  ['pets/all(x:contains(x/name,$1))', `(not exists (${pets} and (strpos(x.name, $1) > 0) is not true))`],
]
const logic = [
  ['($0 and $1)', '($0 and $1)'],
  ['($0 or $1)', '($0 or $1)'],
  ['(not $0)', '(not $0)'],
  ['(not $0)', '(not $0)'],
]

export const odataCondition = cached((depth) =>
  weighted(
    [1, among([column('active'), manager('active'), same('true'), { odata: 'null', sql: 'null::boolean' }])],
    [2, forms([...equalities, ...orderings], integer(2), integer(1))],
    [3, forms([...equalities, ...textTests], text(1), text(1))],
    [1, forms(lambdas, integer(1), text(0))],
    [8, depth > 0 && forms([...logic, ...equalities], odataCondition(depth - 1), odataCondition(depth - 1))],
  ),
)

const options = among([
  '$count=true&$orderby=pets/$count,manager/nick desc',
  '$expand=*',
  '$select=nick&$expand=pets($count=true;$expand=visits,person),clubs/$count',
  '$search=a OR NOT o',
  '$apply=groupby((manager/mood),aggregate($count as n,pets/legs with sum as legs))',
  '$orderby=secret',
  '$select=secret',
]).map((query) => `people?${query}`)

const paths = fc
  .tuple(
    fc.nat(30),
    among(['', '/pets', '/manager', '/manager/pets', '/clubs', '/pets/$count', '/nick', '/secret']),
  )
  .map(([id, rest]) => `people(${id})${rest}`)

/** A URL from the service root. */
export const odataUrl = weighted(
  [1, among(['', '$metadata', 'visits?$expand=pet', 'clubs?$expand=people($count=true)'])],
  [3, paths],
  [3, options],
  [4, odataCondition(1).map(({ odata }) => `people?$count=true&$filter=${odata}`)],
)
