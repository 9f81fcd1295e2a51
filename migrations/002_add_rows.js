// Made-up rows, the same on every run: the manual shows some of them.

const words = (text) => text.trim().split(/\s*,\s*/)

const cities = words(`Oslo/Norway, Bergen/Norway, London/United Kingdom, Leeds/United Kingdom, Berlin/Germany,
  München/Germany, Paris/France, Lyon/France, Madrid/Spain, Málaga/Spain, Lisbon/Portugal, Kraków/Poland,
  Zürich/Switzerland, Dublin/Ireland, Toronto/Canada, London/Canada, Chicago/United States, São Paulo/Brazil,
  Auckland/New Zealand, Reykjavík/Iceland`)
const givenNames =
  words(`Ada, Aisha, Alice, Amir, Ana María, Anders, Ben, Björn, Carlos, Chloé, Daniel, Elena, Emma,
  Erik, Fatima, Finn, Grace, Hana, Hugo, Ingrid, Isabel, Jack, James, Jean-Luc, João, José, Kari, Kenji, Lars, Leila,
  Liam, Lucy, Marta, Mary Ann, Mei, Nadia, Noah, Olivia, Omar, Piotr, Priya, Rosa, Sam, Sofia, Tom, Wei, Yusuf, Zoë`)
const surnames =
  words(`Adams, Ahmed, Andersen, Baker, Berg, Brown, Chen, Clarke, Costa, da Silva, Dubois, Evans,
  Fischer, García, Green, Hansen, Hughes, Ito, Jensen, Johnson, Jones, Kaya, Khan, Kim, Kowalski, Larsen, López, Martin,
  Meyer, Moreau, Müller, Murphy, Nguyen, Novak, O'Brien, Okafor, Olsen, Patel, Rossi, Santos, Schmidt, Singh, Smith,
  Taylor, van Dijk, Walker, Wilson, Young`)
const petNames =
  words(`Bella, Max, Luna, Scruffy, Rex, Milo, Daisy, Charlie, Coco, Oscar, Nala, Simba, Pepper, Biscuit,
  Molly, Teddy, Willow, Ginger, Shadow, Peanut, Olive, Ziggy, Mochi, Pickle, Hazel, Bruno, Poppy, Felix, Maple, Otis,
  Juniper, Waffles, Pixel, Clover, Bandit, Smudge, Tofu, Pippin, Mr Whiskers, Éclair`)
const clubs =
  words(`Dog Walkers, Cat Lovers, Agility Team, Puppy School, Bird Watchers, Rabbit Rescue, Senior Pets,
  Foster Homes`)
const trades = words('Pet Food, Medicines, Laundry, Grooming, Instruments, Transport, Cleaning, Lab Tests')
const tags = words('newsletter, vip, insured, breeder, volunteer')

/** From the most common to the least, with the range of their weights. */
const species = [
  ['dog', 3, 55],
  ['cat', 2.5, 8],
  ['rabbit', 1, 5],
  ['bird', 0.03, 1.2],
  ['hamster', 0.03, 0.18],
  ['tortoise', 0.5, 9],
]
/** From the most common to the least, with the range of their costs. */
const reasons = [
  ['Annual check-up', 40, 75],
  ['Vaccination', 30, 60],
  ['Upset stomach', 55, 180],
  ['Dental cleaning', 120, 380],
  ['Itchy skin', 50, 140],
  ['Limping after a fall', 90, 420],
  ['Eye infection', 45, 120],
  ['Microchip', 25, 40],
  ['Surgery', 450, 1900],
]

const lastDay = Date.parse('2025-12-31')
const day = 86_400_000

function makeRows() {
  // A Lehmer generator: Math.random cannot be seeded.
  let state = 20_240_229
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647
  const between = (low, high) => low + random() * (high - low)
  const whole = (low, high) => Math.floor(between(low, high + 1))
  const chance = (share) => random() < share
  const unless = (share, value) => (chance(share) ? null : value)
  const pick = (list) => list[whole(0, list.length - 1)]
  const favourFirst = (list) => list[Math.floor(random() ** 2 * list.length)]
  const times = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1))
  const numbered = (rows) => rows.map((row, index) => ({ id: index + 1, ...row }))
  const date = (from, to = lastDay) => new Date(between(from, to)).toISOString().slice(0, 10)
  const openingHours = (onDate) => new Date(Date.parse(onDate) + whole(8 * 4, 17 * 4) * 900_000).toISOString()
  const ascii = (name) =>
    name
      .normalize('NFD')
      .replace(/[^a-z]/gi, '')
      .toLowerCase()

  // Nobody lives in the last city, and nobody has joined the last club.
  const cityIds = times(cities.length - 1, (id) => id)
  const people = times(1000, (id) => {
    const name = { given_names: pick(givenNames), surname: pick(surnames) }
    return {
      id,
      name,
      email: unless(0.08, `${ascii(name.given_names)}.${ascii(name.surname)}${id}@example.com`),
      born_on: unless(0.1, date(Date.parse('1945-01-01'), Date.parse('2001-12-31'))),
      active: chance(0.85),
      balance: chance(0.4) ? 0 : between(-400, 600).toFixed(2),
      tags: tags.filter((_, rank) => chance(0.4 / (rank + 1))),
      preferences: unless(0.2, {
        contact: favourFirst(['email', 'sms', 'phone']),
        language: favourFirst(['en', 'de', 'fr', 'es', 'no']),
        newsletter: chance(0.5),
        ...(chance(0.6) && { reminders: { daysBefore: pick([1, 2, 7, 14]) } }),
      }),
      city_id: unless(0.05, favourFirst(cityIds)),
      referred_by_id: id > 1 && chance(0.3) ? whole(1, id - 1) : null,
      created_at: openingHours(date(lastDay - (1051 - id) * 2 * day, lastDay - (1050 - id) * 2 * day)),
    }
  })
  const clientSince = (personId) => Date.parse(people[personId - 1].created_at) + day

  const pets = numbered(
    people.flatMap(({ id }) =>
      times(pick([0, 1, 1, 1, 1, 2, 2, 2, 3, 4]), () => {
        const [kind, lightest, heaviest] = favourFirst(species)
        return {
          person_id: id,
          name: favourFirst(petNames),
          species: kind,
          weight_kg: unless(0.07, between(lightest, heaviest).toFixed(2)),
          born_on: unless(
            0.15,
            date(clientSince(id) - (kind === 'hamster' ? 200 : 3000) * day, clientSince(id)),
          ),
        }
      }),
    ),
  )

  const visits = pets.flatMap((pet) =>
    times(whole(0, 4), () => {
      const [reason, cheapest, dearest] = favourFirst(reasons)
      const cost = unless(0.04, (whole(cheapest * 2, dearest * 2) / 2).toFixed(2))
      const visited_at = openingHours(date(clientSince(pet.person_id)))
      return { pet_id: pet.id, visited_at, reason: unless(0.03, reason), cost, paid: !cost || chance(0.88) }
    }),
  )

  const suppliers = times(40, (id) => ({ id, trade: pick(trades), city_id: unless(0.1, pick(cityIds)) }))
  const isIndividual = ({ id }) => id % 3 === 0

  return {
    cities: numbered(cities.map((city) => city.split('/')).map(([name, country]) => ({ name, country }))),
    people,
    pets,
    visits: numbered(visits.sort((a, b) => Date.parse(a.visited_at) - Date.parse(b.visited_at))),
    clubs: numbered(clubs.map((name) => ({ name }))),
    memberships: people.flatMap(({ id }) =>
      times(clubs.length - 1, (club_id) => ({
        person_id: id,
        club_id,
        joined_on: date(clientSince(id)),
      })).filter(({ club_id }) => chance(0.25 / club_id)),
    ),
    suppliers,
    individuals: suppliers
      .filter(isIndividual)
      .map(({ id }) => ({ supplier_id: id, given_names: pick(givenNames), surname: pick(surnames) })),
    companies: suppliers
      .filter((supplier) => !isIndividual(supplier))
      .map(({ id, trade }) => ({
        supplier_id: id,
        name: `${pick(surnames)} ${trade} ${pick(['Ltd', '& Co'])}`,
      })),
  }
}

/** @param {import('knex').Knex} knex */
export async function up(knex) {
  for (const [table, rows] of Object.entries(makeRows())) {
    await knex.raw('insert into ?? select * from json_populate_recordset(null::??, ?)', [
      table,
      table,
      JSON.stringify(rows),
    ])
    if ('id' in rows[0])
      await knex.raw("select setval(pg_get_serial_sequence(?, 'id'), ?)", [table, rows.length])
    await knex.raw('analyze ??', [table])
  }
}

/** @param {import('knex').Knex} knex */
export async function down(knex) {
  await knex.raw('truncate cities, clubs restart identity cascade')
}
