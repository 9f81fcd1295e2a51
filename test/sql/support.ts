import { ServerDatabase } from '../../src/database/server-database.js'

/** The statements that any server of this process sends for reads, exports and writes while `action` runs. */
export async function statementsOf(action: () => Promise<unknown>) {
  const statements = []
  const { read, stream, write } = ServerDatabase.prototype
  const recorded = (run) =>
    function (statement, options) {
      statements.push(statement)
      return run.call(this, statement, options)
    }
  Object.assign(ServerDatabase.prototype, {
    read: recorded(read),
    stream: recorded(stream),
    write(work, options) {
      return write.call(this, (session) => work({ run: recorded(session.run).bind(session) }), options)
    },
  })
  try {
    await action()
  } finally {
    Object.assign(ServerDatabase.prototype, { read, stream, write })
  }
  return statements
}

/** Large enough that PostgreSQL plans as it would in use, and small enough that its statistics are exact. */
export const shopSql = `
  create type place as (street text, zip int);
  create table towns (id int primary key, name text not null);
  create table owners (
    id int primary key, town_id int references towns, name text not null, score int, seen_at timestamptz,
    born_on date, tags text[], prefs jsonb, home place, balance numeric, note text);
  create table pets (id int primary key, owner_id int references owners, name text, weight real);
  create table visits (id int primary key, pet_id int references pets, cost numeric(8, 2));
  create table clubs (id int primary key, name text);
  create table members (owner_id int references owners, club_id int references clubs, primary key (owner_id, club_id));
  insert into towns select i, md5(i::text) from generate_series(1, 100) i;
  insert into owners select i, 1 + i % 100, md5(i::text), nullif(i % 20, 0) from generate_series(1, 12000) i;
  insert into pets select i, 1 + i % 9000, 'p' || i, i % 7 from generate_series(1, 12000) i;
  create index on owners (town_id);
  create index on owners (name);
  create index on owners (score, id);
  create index on pets (owner_id);
  create index on pets (name);
  analyze`
