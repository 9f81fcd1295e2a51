import t from 'tap'
import { parseBracketKeys } from '../../src/grids/common/bracket-keys.js'
import { defaultLimits } from '../../src/model/limits.js'
import { inSlices } from '../../src/model/slices.js'
import { bracketed } from './support.js'

t.test('a form keeps all its values, however many lists and objects it has', async (t) => {
  const value = Array.from({ length: 50_000 }, (_, index) => ({ a: [{ b: `"${index}` }], c: '' }))
  const sent = { filter: [{ field: 'doc', type: '=', value }] }
  const pairs = bracketed(sent)
  const parsed = await inSlices(() => parseBracketKeys(pairs, defaultLimits))
  t.ok(JSON.stringify(parsed) === JSON.stringify(sent))
})
