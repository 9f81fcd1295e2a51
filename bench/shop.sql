-- Benchmark data: a wholesaler's orders and their lines. Synthetic and deterministic.
-- 150,000 orders have 1 to 7 lines each, about 600,000 in all. A third of the buyers never order.

-- A repeatable pseudo-random integer in [0, n), from a row number and a column's salt.
create function pg_temp.pick(id bigint, salt int, n int) returns int
  language sql immutable as $$ select ((hashint8extended(id, salt) >> 1 & 4611686018427387903) % n)::int $$;

create function pg_temp.one_of(id bigint, salt int, words text[]) returns text
  language sql immutable as $$ select words[1 + pg_temp.pick(id, salt, cardinality(words))] $$;

create table zones (id int primary key, name text not null);
create table countries (id int primary key, name text not null, zone_id int not null);
create table vendors (id int primary key, name text not null, country_id int not null, rating int not null);
create table buyers (
  id int primary key,
  name text not null,
  country_id int not null,
  trade text not null,
  credit numeric(12, 2) not null
);
create table products (
  id int primary key,
  name text not null,
  maker text not null,
  material text not null,
  size int not null
);
create table offers (
  product_id int,
  vendor_id int,
  cost numeric(12, 2) not null,
  stock int not null,
  primary key (product_id, vendor_id)
);
create table orders (
  id int primary key,
  buyer_id int not null,
  placed_on date not null,
  channel text not null,
  note text not null
);
create table lines (
  order_id int,
  position int,
  product_id int not null,
  vendor_id int not null,
  quantity numeric(12, 2) not null,
  amount numeric(12, 2) not null,
  rebate numeric(4, 2) not null,
  sent_on date not null,
  due_on date not null,
  arrived_on date not null,
  carrier text not null,
  state text not null,
  primary key (order_id, position)
);

insert into zones select i, 'Zone ' || i from generate_series(1, 6) i;
insert into countries select i, 'Country ' || i, 1 + i % 6 from generate_series(1, 24) i;
insert into vendors
select i, 'Vendor ' || i, 1 + pg_temp.pick(i, 1, 24), pg_temp.pick(i, 2, 100) from generate_series(1, 1000) i;

insert into buyers
select i, 'Buyer ' || i, 1 + pg_temp.pick(i, 3, 24), pg_temp.one_of(i, 4, '{bakery,garage,hotel,school,studio,surgery}'),
       pg_temp.pick(i, 5, 1000000) / 100.0 - 500
from generate_series(1, 15000) i;

insert into products
select i, pg_temp.one_of(i, 6, '{bolt,bracket,clamp,drum,funnel,gasket,hinge,hook,ladle,lever,nozzle,pulley,rail,sieve,tray,valve}') || ' ' || i,
       'Maker ' || 1 + pg_temp.pick(i, 7, 30), pg_temp.one_of(i, 8, '{bamboo,clay,cork,felt,glass,oak,rubber,slate}'),
       1 + pg_temp.pick(i, 9, 40)
from generate_series(1, 20000) i;

-- Four vendors offer each product.
insert into offers
select i, 1 + (pg_temp.pick(i, 10, 1000) + n * 251) % 1000, 1 + pg_temp.pick(i * 4 + n, 11, 50000) / 100.0, pg_temp.pick(i * 4 + n, 12, 500)
from generate_series(1, 20000) i, generate_series(0, 3) n;

insert into orders
select i, 1 + pg_temp.pick(i, 13, 10000) * 3 / 2, date '2018-01-01' + pg_temp.pick(i, 14, 2190),
       pg_temp.one_of(i, 15, '{agent,counter,phone,web}'),
       pg_temp.one_of(i, 16, '{call ahead,leave at the gate,gift wrap,no pallets,sample only,split the delivery}') || ', ref ' || md5(i::text)
from generate_series(1, 150000) i;

insert into lines
select o.id, n, product, 1 + (pg_temp.pick(product, 10, 1000) + pg_temp.pick(line, 19, 4) * 251) % 1000,
       quantity, quantity * (300 + product % 700), pg_temp.pick(line, 21, 16) / 100.0,
       sent_on, o.placed_on + 20 + pg_temp.pick(line, 23, 60), sent_on + 1 + pg_temp.pick(line, 24, 20),
       pg_temp.one_of(line, 25, '{barge,bicycle,courier,lorry,post,train}'), pg_temp.one_of(line, 26, '{kept,kept,exchanged,returned}')
from orders o, generate_series(1, 1 + pg_temp.pick(o.id, 17, 7)) n, lateral (select o.id * 8 + n as line) l,
     lateral (select 1 + pg_temp.pick(line, 18, 20000) as product, 1 + pg_temp.pick(line, 20, 60) as quantity,
                     o.placed_on + 1 + pg_temp.pick(line, 22, 90) as sent_on) v
order by o.id, n;

alter table countries add foreign key (zone_id) references zones;
alter table vendors add foreign key (country_id) references countries;
alter table buyers add foreign key (country_id) references countries;
alter table offers add foreign key (product_id) references products, add foreign key (vendor_id) references vendors;
alter table orders add foreign key (buyer_id) references buyers;
alter table lines add foreign key (order_id) references orders, add foreign key (product_id) references products,
  add foreign key (vendor_id) references vendors, add foreign key (product_id, vendor_id) references offers;

create index on vendors (country_id);
create index on buyers (country_id);
create index on offers (vendor_id);
create index on orders (buyer_id);
create index on orders (placed_on);
create index on lines (product_id, vendor_id);
create index on lines (vendor_id);
create index on lines (sent_on);

vacuum analyze;
