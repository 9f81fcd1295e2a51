# Every key of release 1.0.0, but for those that exclude one here: see config-jwks.json and config-demo.yaml.
$schema: ./node_modules/pgwhere/docs/config.schema.json

databaseUrl: ${TEST_DATABASE}
replicas: ['${TEST_DATABASE}?application_name=replica']
replicaLagMs: 20000
preparedStatements: false
pool: { size: 1, exports: 1, queue: 1, queueTimeoutMs: 4000 }
schemaPollMs: 50
shutdownTimeoutMs: 1000
log: { level: info, requests: all, slowQueryMs: 0 }
metrics: false
compression: true
host: localhost
port: ${TEST_PORT:-0}

auth:
  jwt:
    secret: a secret of thirty-two characters
    algorithms: [HS384]
    issuer: [https://issuer.example]
    audience: clinic
  apiKeys:
    - { key: a-key-of-sixteen-characters, claims: { cities: [1, 2] } }
databaseRole: { claim: role, allowed: [released_guest], default: released_staff }
explain: true
explorer: false
docs: false
cors: [https://app.example]
allowedHosts: [api.example]
rateLimit: { max: 500, windowMs: 3600000 }
trustProxy: [127.0.0.0/8, '::1']

schemas: [public, archive]
allowList: true
naming: camelCase
bigNumbers: string
timeZone: Asia/Tokyo
writes: true
limits:
  pageSize: 20
  bodyBytes: 2000
  depth: 6
  conditions: 7
  pathRelations: 2
  relations: 3
  listValues: 9
  writeRows: 5
  responseBytes: 3000
  statementTimeoutMs: 1500
  exportTimeoutMs: 200

resources:
  cities:
  samples:
  slow:
  large:
  archive.letters:
    textSearch: { body: english }
  clubs: { hidden: true }
  pets: { name: animals, writes: [insert, update] }
  adults:
    key: [id]
    relations:
      owned: { resource: pets, on: { id: person_id }, many: true }
  people:
    hiddenFields: [prefs]
    rename: { nick: alias }
    searchFields: [name.surname]
    policy:
      and:
        - { field: city_id, operator: in, value: { claim: cities } }
        - not: { field: age, operator: lt, value: 20 }
    computed:
      heavyPets: { field: count(pets), where: { field: weight, operator: gt, value: 10 } }
      half: { sql: '{age} / 2', type: integer }
      marked:
        filter:
          or:
            - {
                field: name.given_names,
                operator: eq,
                value: EMILE,
                caseSensitive: false,
                accentSensitive: false,
              }
            - {
                field: count(pets),
                where: { field: weight, operator: gt, value: 10 },
                operator: eq,
                valueField: id,
              }
