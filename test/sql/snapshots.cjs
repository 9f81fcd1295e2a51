/* IMPORTANT
 * This snapshot file is auto-generated, but designed for humans.
 * It should be checked into source control and tracked carefully.
 * Re-generate by setting TAP_SNAPSHOT=1 and running tests.
 * Make sure to inspect the output below.  Do not ignore changes!
 */
'use strict'
exports[`test/sql/snapshots.test.ts > TAP > sql > a barrier 1`] = `
with m as materialized (select t0."id", (case when exists (select 1 from "public"."owners" t2 where t2."id" = t0."owner_id" and t2."town_id" = $1::int4 and t2."town_id" = $2::int4) then (select (case when t1."town_id" = $3::int4 then (upper(t1."name")
)::text end) from "public"."owners" t1 where t1."id" = t0."owner_id" and t1."town_id" = $3::int4 limit 1) end) "#0", t0."id" "#1" from "public"."pets" t0 left join "public"."owners" t3 on t3."id" = t0."owner_id" and t3."town_id" = $4::int4 where exists (select 1 from "public"."owners" t4 where t4."id" = t0."owner_id" and t4."town_id" = $5::int4 and t4."town_id" = $6::int4) and t3."id" is not null and (case when (exists (select 1 from "public"."owners" t4 where t4."id" = t0."owner_id" and t4."town_id" = $5::int4 and t4."town_id" = $6::int4) and t3."town_id" = $4::int4) then extract(year from nullif(nullif(t3."born_on", 'infinity'), '-infinity'))::int4 > $7::int4 end) limit 2048) select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, (select count(*) from m), head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $8::int8) body, null::text head, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = $8::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select * from m order by "#0", "#1" limit 64) r) w where "#n" <= $8::int8 + 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a count by a small parent 1`] = `
select (select count(*) from "public"."owners" t0 where t0."town_id" = any(array(select t1."id" from "public"."towns" t1 where t1."name" = $1::text)))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a count without children 1`] = `
select ((select count(*) from "public"."owners" t0) - (select count(*) from (select t0."id" from "public"."owners" t0 where t0."id" = any(array(select t1."owner_id" from "public"."pets" t1 where t1."owner_id" is not null))) k))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a cursor 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, null, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $1::int8) body, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = 1) head, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from ((select t0."id", t0."score" "#0", t0."id" "#1" from "public"."owners" t0 where (t0."score", t0."id") > ($2::int4, $3::int4) order by "#0", "#1" limit 64) union all (select t0."id", t0."score" "#0", t0."id" "#1" from "public"."owners" t0 where t0."score" is null order by "#0", "#1" limit 64)) r) w where "#n" <= $1::int8 + 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a cursor without an index 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, null, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',' order by "#n" desc) filter (where "#n" <= $1::int8) body, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = 1) head, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select t0."id", t0."note" "#0", t0."id" "#1" from "public"."owners" t0 where (t0."note" is null and (t0."id" > $2::int4 or t0."id" = $2::int4 and false)) order by "#0", "#1" limit 64) r) w where "#n" <= $1::int8 + 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a deep offset 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 or n = 0 then (select count(*) from "public"."owners" t0) end, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',' order by "#n" asc) filter (where "#n" <= $1::int8) body, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = 1) head, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select * from (select t0."name" "#0", t0."id" "#1" from "public"."owners" t0 order by "#0", "#1" limit 8192) s offset $2::int8) r) w where "#n" <= $1::int8 + 1) k, lateral (select t0."id", 1 "#" from "public"."owners" t0 where t0."id" = k."#1" limit 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a delete by filter 1`] = `
with written as (delete from "public"."visits" t0 using unnest($1::text[]) with ordinality i (c0, n) where t0."cost" > $2::numeric returning 1, (null)::text as report) select coalesce(sum(n), 0), string_agg(report, ',') from (select count(*) n, report from written group by report) g
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a junction 1`] = `
select exists (select 1 from "public"."owners" t0 where exists (select 1 from "public"."members" t1 where t1."owner_id" = t0."id" and exists (select 1 from "public"."clubs" t2 where t2."id" = t1."club_id" and t2."name" = $1::text)))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a list with null 1`] = `
select exists (select 1 from "public"."owners" t0 where t0."score" is not null and (t0."score" = any($1::int4[])) is not true)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a page by an or of paths 1`] = `
with m as materialized (select t0."id", t0."note" "#0", t0."id" "#1" from "public"."owners" t0 where (t0."id") in ((select t0."id" from "public"."owners" t0 where t0."name" = $1::text) union all (select t1."owner_id" from "public"."pets" t1 where t1."owner_id" is not null and t1."name" = $2::text)) limit 2048) select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, (select count(*) from m), head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $3::int8) body, null::text head, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = $3::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select * from m order by "#0", "#1" limit 64) r) w where "#n" <= $3::int8 + 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a page by children 1`] = `
with m ("#0") as materialized (select t0."id" from "public"."owners" t0 where t0."id" = any(array(select t1."owner_id" from "public"."pets" t1 where t1."owner_id" is not null and t1."name" = $1::text))) select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, (select count(*) from m), head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',' order by "#n" asc) filter (where "#n" <= $2::int8) body, null::text head, min(to_json(array["#0"::text collate "C"])::text) filter (where "#n" = $2::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select * from m order by "#0" limit 64) r) w where "#n" <= $2::int8 + 1) k, lateral (select t0."id", 1 "#" from "public"."owners" t0 where t0."id" = k."#0" limit 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a page with an estimate 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 or n = 0 then (select count(*) from (select 1 from "public"."owners" t0 limit 10001) c) end, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $1::int8) body, min(to_json(array["#0"::text collate "C"])::text) filter (where "#n" = 1) head, min(to_json(array["#0"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select * from (select t0."id", t0."id" "#0" from "public"."owners" t0 order by "#0" limit 64) s offset $2::int8) r) w where "#n" <= $1::int8 + 1) t0 , lateral (select t0."id" "id") j) p;
explain (format json) select 1 from "public"."owners" t0
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a policy along a path 1`] = `
select exists (select 1 from "public"."owners" t0 where t0."town_id" = $1::int4 and exists (select 1 from "public"."pets" t1 where t1."owner_id" = t0."id" and exists (select 1 from "public"."owners" t2 where t2."id" = t1."owner_id" and t2."town_id" = $2::int4 and t2."town_id" = $3::int4) and t1."name" = $4::text))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a position 1`] = `
select exists (select 1 from "public"."owners" t0 where exists (select 1 from lateral (select * from (select t1."id", t1."owner_id", t1."name", t1."weight" from "public"."pets" t1 where t1."owner_id" = t0."id") t1 order by t1."id" offset $1::int4 limit 1) t1 where t1."name" = $2::text))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a row by its key 1`] = `
select case when octet_length(body) <= 33554432 then body end, encode(sha256(convert_to(body, getdatabaseencoding())), 'hex') from (select row_to_json(j.*)::text body from "public"."owners" t0 , lateral (select t0."id" "id", t0."town_id" "town_id", t0."name" "name", t0."score" "score", t0."seen_at" "seen_at", t0."born_on" "born_on", t0."tags" "tags", t0."prefs" "prefs", t0."home" "home", (case when length(t0."balance"::text) < 16 or length(t0."balance"::text) < 300 and length(btrim(translate(t0."balance"::text, '-.', ''), '0')) < 16 then to_json(t0."balance") else to_json(t0."balance"::text) end) "balance", t0."note" "note") j where t0."id" = $1::int4 limit 1) r
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a sort by a parent 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 then (select count(*) from "public"."owners" t0) end, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $1::int8) body, null::text head, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from ((select t0."id", t1."name" "#0", t0."id" "#1" from "public"."owners" t0 left join (select t1."id", t1."name" from "public"."towns" t1 order by t1."name") t1 on t1."id" = t0."town_id" where t1."name" is not null order by "#0", "#1" limit 64) union all (select t0."id", t1."name" "#0", t0."id" "#1" from "public"."owners" t0 left join "public"."towns" t1 on t1."id" = t0."town_id" where t1."name" is null order by "#1" limit 64)) r) w where "#n" <= $1::int8 + 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a sort by an aggregate 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 then (select count(*) from "public"."owners" t0) end, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',' order by "#n" asc) filter (where "#n" <= $1::int8) body, null::text head, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (with top as materialized (select t1.c0 "#0", t1.c1 "#1" from (select count(*) c0, t1."owner_id" c1 from "public"."pets" t1 group by 2) t1 where t1.c0 > '0' and t1.c1 is not null order by "#0" desc, "#1" desc limit 64)
    (select * from top where (select count(*) from top g where exists (select 1 from "public"."owners" t0 where t0."id" = g."#1")) = 64 offset 0) union all (select * from (select coalesce(t1.c0, '0') "#0", t0."id" "#1" from "public"."owners" t0 left join (select count(*) c0, t1."owner_id" c1 from "public"."pets" t1 group by 2) t1 on t1.c1 = t0."id" order by "#0" desc, "#1" desc limit 64) s where not (select count(*) from top g where exists (select 1 from "public"."owners" t0 where t0."id" = g."#1")) = 64 offset 0)) r) w where "#n" <= $1::int8 + 1) k, lateral (select t0."id", 1 "#" from "public"."owners" t0 where t0."id" = k."#1" limit 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a to-one that null passes 1`] = `
select exists (select 1 from "public"."owners" t0 where not exists (select 1 from "public"."towns" t1 where t1."id" = t0."town_id" and t1."name" = $1::text))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > a whole day 1`] = `
select exists (select 1 from "public"."owners" t0 where t0."seen_at" >= $1::timestamptz and t0."seen_at" < $2::timestamptz)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > aggregation 1`] = `
with m as materialized (select * from (select c0, coalesce(min(c1), '0') c1, min(c2) c2, coalesce(min(c3), '0') c3, coalesce(min(c4), '0') c4 from ((select t1."name" c0, count(*) c1, max(t0."name") c2, count(distinct t0."score") c3, null::float8 c4 from "public"."owners" t0 left join "public"."towns" t1 on t1."id" = t0."town_id" group by 1) union all (select t1."name" c0, null::int8 c1, null::text c2, null::int8 c3, (sum(t4."weight"::text::numeric))::float8 c4 from "public"."owners" t0 cross join "public"."pets" t4 left join "public"."towns" t1 on t1."id" = t0."town_id" where t4."owner_id" = t0."id" group by 1)) g group by c0) t3 where t3.c1 > $1::int8) select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, (select count(*) from m), head, tail, (select concat('{', $2::text, ':', coalesce(to_json(t3.c1)::text, 'null'), ',', $3::text, ':', coalesce(to_json(t3.c2)::text, 'null'), ',', $4::text, ':', coalesce(to_json(t3.c3)::text, 'null'), ',', $5::text, ':', coalesce(to_json(t3.c4)::text, 'null'), '}') from (select *, null::text c0 from (select coalesce(min(c1), '0') c1, min(c2) c2, coalesce(min(c3), '0') c3, coalesce(min(c4), '0') c4 from ((select count(*) c1, max(t0."name") c2, count(distinct t0."score") c3, null::float8 c4 from "public"."owners" t0 having true) union all (select null::int8 c1, null::text c2, null::int8 c3, (sum(t4."weight"::text::numeric))::float8 c4 from "public"."owners" t0, "public"."pets" t4 where t4."owner_id" = t0."id" having true)) g) g) t3) from (select count(*) n, string_agg(concat('{', $6::text, ':', coalesce(to_json(t3.c0)::text, 'null'), ',', $2::text, ':', coalesce(to_json(t3.c1)::text, 'null'), ',', $3::text, ':', coalesce(to_json(t3.c2)::text, 'null'), ',', $4::text, ':', coalesce(to_json(t3.c3)::text, 'null'), ',', $5::text, ':', coalesce(to_json(t3.c4)::text, 'null'), '}'), ',') filter (where "#n" <= $7::int8) body, null::text head, null::text tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select * from m t3 order by t3.c0 limit 64) r) w where "#n" <= $7::int8 + 1) t3) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > all 1`] = `
select exists (select 1 from "public"."owners" t0 where not exists (select 1 from "public"."pets" t1 where t1."owner_id" = t0."id" and (t1."weight" <= $1::float4 or t1."weight" is null) and exists (select 1 from "public"."visits" t2 where t2."pet_id" = t1."id")))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > all columns 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 then (select count(*) from "public"."owners" t0) end, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $1::int8) body, null::text head, min(to_json(array["#0"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select t0."id", t0."town_id", t0."name", t0."score", t0."seen_at", t0."born_on", t0."tags", t0."prefs", t0."home", t0."balance", t0."note", t0."id" "#0" from "public"."owners" t0 order by "#0" limit 64) r) w where "#n" <= $1::int8 + 1) t0 , lateral (select t0."id" "id", t0."town_id" "town_id", t0."name" "name", t0."score" "score", t0."seen_at" "seen_at", t0."born_on" "born_on", t0."tags" "tags", t0."prefs" "prefs", t0."home" "home", (case when length(t0."balance"::text) < 16 or length(t0."balance"::text) < 300 and length(btrim(translate(t0."balance"::text, '-.', ''), '0')) < 16 then to_json(t0."balance") else to_json(t0."balance"::text) end) "balance", t0."note" "note") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > an aggregate in a filter 1`] = `
select exists (select 1 from "public"."owners" t0 where (select coalesce(count(*), '0') from "public"."pets" t1 where t1."owner_id" = t0."id" and t1."weight" > $1::float4) > $2::int8)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > an aggregate over shared rows 1`] = `
select exists (select 1 from "public"."owners" t0 where (select coalesce(sum(t4."score"), '0') from lateral ((select distinct on (t4."id") t4."id", t4."town_id", t4."name", t4."score", t4."seen_at", t4."born_on", t4."tags", t4."prefs", t4."home", t4."balance", t4."note" from "public"."members" t1, "public"."clubs" t2, "public"."members" t3, "public"."owners" t4 where t1."owner_id" = t0."id" and t2."id" = t1."club_id" and t3."club_id" = t2."id" and t4."id" = t3."owner_id") offset 0) t4) > $1::int8)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > an empty or 1`] = `
select exists (select 1 from "public"."owners" t0 where false)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > an update by filter 1`] = `
with written as (update "public"."pets" t0 set "weight" = i.c0::float4 from unnest($1::text[]) with ordinality i (c0, n) where exists (select 1 from "public"."owners" t1 where t1."id" = t0."owner_id" and t1."name" = $2::text) returning 1, (null)::text as report) select coalesce(sum(n), 0), string_agg(report, ',') from (select count(*) n, report from written group by report) g
`

exports[`test/sql/snapshots.test.ts > TAP > sql > an update under a policy 1`] = `
select min(i.n) from unnest($1::text[]) with ordinality i (c0, n), "public"."pets" t0, lateral (select i.c0::int4 "owner_id") t2 where exists (select 1 from "public"."owners" t1 where t1."id" = t0."owner_id" and t1."town_id" = $2::int4 and t1."town_id" = $3::int4) and (case when exists (select 1 from "public"."owners" t1 where t1."id" = t0."owner_id" and t1."town_id" = $2::int4 and t1."town_id" = $3::int4) then ((true and (i.c0::int4::int4 is distinct from t0."owner_id"::int4))) end) and num_nulls(t2."owner_id") = 0 and not exists (select 1 from "public"."owners" t3 where t3."id" = t2."owner_id" and t3."town_id" = $4::int4);
with written as (update "public"."pets" t0 set "owner_id" = i.c0::int4 from unnest($1::text[]) with ordinality i (c0, n) where exists (select 1 from "public"."owners" t1 where t1."id" = t0."owner_id" and t1."town_id" = $2::int4 and t1."town_id" = $3::int4) returning 1, (to_json(array[t0."owner_id"::text]::text[]))::text as report) select coalesce(sum(n), 0), string_agg(report, ',') from (select count(*) n, report from written group by report) g;
select min("pgwhere position") from (select 0 "pgwhere position", t0."owner_id" from "public"."pets" t0 where false union all select n, (texts ->> 0)::int4 from json_array_elements($1::text::json) with ordinality i (texts, n)) t0 where (exists (select 1 from "public"."owners" t4 where t4."id" = t0."owner_id" and t4."town_id" = $2::int4 and t4."town_id" = $3::int4)) is not true
`

exports[`test/sql/snapshots.test.ts > TAP > sql > and, or and not 1`] = `
select exists (select 1 from "public"."owners" t0 where (t0."score" < $1::int4 or t0."name" <> $2::text or (t0."score" = any($3::int4[])) is not true))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > any 1`] = `
select exists (select 1 from "public"."owners" t0 where exists (select 1 from "public"."pets" t1 where t1."owner_id" = t0."id" and t1."name" = $1::text))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > arrays 1`] = `
select exists (select 1 from "public"."owners" t0 where t0."tags" operator(pg_catalog.@>) $1::text[] and t0."tags" is not null and exists (select 1 from lateral (select unnest(t0."tags") c0) t1 where t1.c0 is null) and (t0."tags")[array_lower(t0."tags", 1) + $2::int4] = $3::text and not exists (select 1 from lateral (select unnest(t0."tags") c0) t2 where (t2.c0 < $4::text) is not true))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > case and accents 1`] = `
select exists (select 1 from "public"."owners" t0 where (case when octet_length(t0."name"::text) = length(t0."name"::text) then lower(t0."name"::text collate "C") when t0."name"::text collate "C" !~ E'[^ -~\\\\u0410-\\\\u0418\\\\u041a-\\\\u0438\\\\u043a-\\\\u044f\\\\u05d0-\\\\u05ea\\\\u0621-\\\\u064a\\\\u3041-\\\\u3096\\\\u30a1-\\\\u30fc\\\\u4e00-\\\\u9fff\\\\uac00-\\\\ud7a3]' then replace(lower(t0."name"::text), 'ı', 'i') collate "C" else normalize(translate(regexp_replace(normalize(replace(lower(translate(t0."name"::text, 'İı', 'ii')), 'ς', 'σ'), nfd), E'[\\\\u0300-\\\\u036f]', '', 'g'), 'øØłŁđĐħĦŧŦı', 'oOlLdDhHtTi')) collate "C" end) = (case when octet_length($1::text::text) = length($1::text::text) then lower($1::text::text collate "C") when $1::text::text collate "C" !~ E'[^ -~\\\\u0410-\\\\u0418\\\\u041a-\\\\u0438\\\\u043a-\\\\u044f\\\\u05d0-\\\\u05ea\\\\u0621-\\\\u064a\\\\u3041-\\\\u3096\\\\u30a1-\\\\u30fc\\\\u4e00-\\\\u9fff\\\\uac00-\\\\ud7a3]' then replace(lower($1::text::text), 'ı', 'i') collate "C" else normalize(translate(regexp_replace(normalize(replace(lower(translate($1::text::text, 'İı', 'ii')), 'ς', 'σ'), nfd), E'[\\\\u0300-\\\\u036f]', '', 'g'), 'øØłŁđĐħĦŧŦı', 'oOlLdDhHtTi')) collate "C" end))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > comparisons 1`] = `
select exists (select 1 from "public"."owners" t0 where t0."score" > $1::int4 and t0."name" = $2::text and t0."born_on" >= $3::date)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > distinct 1`] = `
with m as materialized (select * from (select c0, coalesce(c1, '0') c1 from ((select t2.c0 c0, count(*) c1 from "public"."owners" t0, (select distinct t1."name" c0, t1."owner_id" c1 from "public"."pets" t1) t2 where t2.c1 = t0."id" group by 1)) g) t3) select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, (select count(*) from m), head, tail, null from (select count(*) n, string_agg(concat('{', $1::text, ':', coalesce(to_json(t3.c0)::text, 'null'), ',', $2::text, ':', coalesce(to_json(t3.c1)::text, 'null'), '}'), ',') filter (where "#n" <= $3::int8) body, null::text head, null::text tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select * from m t3 order by t3.c1 desc, t3.c0 limit 64) r) w where "#n" <= $3::int8 + 1) t3) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > emptiness 1`] = `
select exists (select 1 from "public"."owners" t0 where (t0."note" is null or t0."note" = '') and t0."tags" is not null and (cardinality(t0."tags") = 0) is not true and (nullif(t0."prefs", 'null') is null or t0."prefs" in ('""', '[]')) and t0."home" is not distinct from null)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > export 1`] = `
select case when copy = 0 then c0 end, case when copy = 0 then c1 end, copy from (select *, generate_series(0, (0::bigint + coalesce(octet_length(c0), 0) + coalesce(octet_length(c1), 0)) / 2080) copy from (select * from (select coalesce(to_json(t0."id")::text, 'null'), coalesce(to_json(t0."name")::text, 'null') from "public"."towns" t0 order by t0."name", t0."id") r (c0, c1) offset 0) r) r
`

exports[`test/sql/snapshots.test.ts > TAP > sql > full text 1`] = `
select exists (select 1 from "public"."owners" t0 where to_tsvector('simple', t0."note"::text) @@ websearch_to_tsquery('simple', $1::text))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > includes 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 then (select count(*) from "public"."owners" t0) end, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $1::int8) body, null::text head, min(to_json(array["#0"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select t0."id", t0."id" "#0" from "public"."owners" t0 order by "#0" limit 64) r) w where "#n" <= $1::int8 + 1) t0 , lateral (select t0."id" "id", array_to_json(array(select j.*::record from ((select t1."id" "id", t1."owner_id" "owner_id", t1."name" "name", t1."weight" "weight", array_to_json(array(select j.*::record from ((select t2."id" "id", t2."pet_id" "pet_id", t2."cost" "cost" from "public"."visits" t2 where t2."pet_id" = t1."id" order by t2."id")) j)) "visits" from "public"."pets" t1 where t1."owner_id" = t0."id" and t1."weight" > $2::float4 order by t1."name" desc, t1."id" desc)  limit $3::int8) j)) "pets") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > insert 1`] = `
insert into "public"."towns" as t0 ("id", "name") select i.c0::int4, i.c1::text from unnest($1::text[], $2::text[]) with ordinality i (c0, c1, n) order by i.n returning null, (select row_to_json(j.*) from (select t0."id" "id", t0."name" "name") j)::text, null, null, null
`

exports[`test/sql/snapshots.test.ts > TAP > sql > json 1`] = `
select exists (select 1 from "public"."owners" t0 where (case when jsonb_typeof((t0."prefs" #> $1::text[])) = 'number' then (t0."prefs" #> $1::text[])::numeric end) > $2::numeric and (case when jsonb_typeof((t0."prefs" #> $3::text[])) = 'string' then (t0."prefs" #> $3::text[]) #>> '{}' end) = $4::text and (t0."prefs" #> $5::text[]) @> any($6::jsonb[]))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > none, two relations away 1`] = `
select exists (select 1 from "public"."owners" t0 where not exists (select 1 from "public"."pets" t1 where t1."owner_id" = t0."id" and exists (select 1 from "public"."visits" t2 where t2."pet_id" = t1."id" and t2."cost" > $1::numeric)))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > nulls first 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 then (select count(*) from "public"."owners" t0) end, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $1::int8) body, null::text head, min(to_json(array["#0"::text collate "C", "#1"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from ((select t0."id", t0."score" "#0", t0."id" "#1" from "public"."owners" t0 where t0."score" is null order by "#0", "#1" limit 64) union all (select t0."id", t0."score" "#0", t0."id" "#1" from "public"."owners" t0 where t0."score" is not null order by "#0", "#1" limit 64)) r) w where "#n" <= $1::int8 + 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > number and date functions 1`] = `
select exists (select 1 from "public"."owners" t0 where abs(t0."score"::int8) = $1::int8 and date_part('isodow', nullif(nullif((t0."seen_at" at time zone $2::text), 'infinity'), '-infinity'))::int4 = $3::int4 and t0."seen_at" >= $4::timestamptz and t0."seen_at" < $5::timestamptz)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > patterns 1`] = `
select exists (select 1 from "public"."owners" t0 where t0."name"::text ilike $1::text and (t0."name"::text like $2::text) is not true and t0."score"::text ilike $3::text)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > search 1`] = `
with m as materialized (select t0."id", t0."id" "#0" from "public"."owners" t0 where (t0."name"::text ilike $1::text or t0."note"::text ilike $2::text) and (t0."name"::text ilike $3::text or t0."note"::text ilike $4::text) limit 2048) select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, (select count(*) from m), head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $5::int8) body, null::text head, min(to_json(array["#0"::text collate "C"])::text) filter (where "#n" = $5::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select * from m order by "#0" limit 64) r) w where "#n" <= $5::int8 + 1) t0 , lateral (select t0."id" "id") j) p;
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 then (select count(*) from "public"."owners" t0 where (t0."name"::text ilike $2::text or t0."note"::text ilike $3::text) and (t0."name"::text ilike $4::text or t0."note"::text ilike $5::text)) end, head, tail, null from (select count(*) n, string_agg(row_to_json(j.*)::text, ',') filter (where "#n" <= $1::int8) body, null::text head, min(to_json(array["#0"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select t0."id", t0."id" "#0" from "public"."owners" t0 where (t0."name"::text ilike $2::text or t0."note"::text ilike $3::text) and (t0."name"::text ilike $4::text or t0."note"::text ilike $5::text) order by "#0" limit 64) r) w where "#n" <= $1::int8 + 1) t0 , lateral (select t0."id" "id") j) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > selected paths 1`] = `
select n, case when octet_length(coalesce(body, '')) <= 33554432 then coalesce(body, '') end, case when n > $1::int8 then (select count(*) from "public"."owners" t0) end, head, tail, null from (select count(*) n, string_agg(concat('{', '"home"', ':', coalesce((case when t0."home" is distinct from null then (select row_to_json(j.*) from (select (t0."home")."zip" "zip") j) end)::text, 'null'), ',', '"prefs"', ':', coalesce((case when nullif(t0."prefs", 'null') is not null then concat('{', $2::text, ':', coalesce(to_json(nullif((t0."prefs" #> $3::text[]), 'null'))::text, 'null'), '}')::json end)::text, 'null'), ',', '"town"', ':', coalesce((select row_to_json(j.*) from ((select t1."name" "name" from "public"."towns" t1 where t1."id" = t0."town_id")) j limit 1)::text, 'null'), ',', '"balance"', ':', coalesce((case when length(t0."balance"::text) < 16 or length(t0."balance"::text) < 300 and length(btrim(translate(t0."balance"::text, '-.', ''), '0')) < 16 then to_json(t0."balance") else to_json(t0."balance"::text) end)::text, 'null'), ',', $4::text, ':', coalesce(to_json((select (avg(t2."weight"::text::numeric))::float8 from "public"."pets" t2 where t2."owner_id" = t0."id"))::text, 'null'), '}'), ',') filter (where "#n" <= $1::int8) body, null::text head, min(to_json(array["#0"::text collate "C"])::text) filter (where "#n" = $1::int8) tail from (select * from (select *, row_number() over (rows unbounded preceding) "#n" from (select t0."home", t0."prefs", t0."town_id", t0."balance", t0."id", t0."id" "#0" from "public"."owners" t0 order by "#0" limit 64) r) w where "#n" <= $1::int8 + 1) t0) p
`

exports[`test/sql/snapshots.test.ts > TAP > sql > text functions 1`] = `
select exists (select 1 from "public"."owners" t0 where lower(t0."name"::text) = $1::text and length(btrim(t0."name"::text, E' \\t\\n\\r\\f\\x0B' || chr(160))::text) > $2::int4 and cardinality(t0."tags") = $3::int4)
`

exports[`test/sql/snapshots.test.ts > TAP > sql > tuples 1`] = `
select exists (select 1 from "public"."owners" t0 where exists (select 1 from unnest($1::text[], $2::int4[]) t1 (c0, c1) where t0."name" = t1.c0 and t0."score" = t1.c1))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > two fields 1`] = `
select exists (select 1 from "public"."owners" t0 where ((t0."seen_at" at time zone $1::text)::date = t0."born_on") is not true and (t0."seen_at" is not null or t0."born_on" is not null))
`

exports[`test/sql/snapshots.test.ts > TAP > sql > upsert 1`] = `
select pg_advisory_xact_lock(hashtextextended(name, 0)) from unnest($1::text[]) name;
select i.n, case when not ((true and (i.c1::float4::text is distinct from t0."weight"::text collate "C"))) then (select row_to_json(j.*) from (select t0."id" "id", t0."owner_id" "owner_id", t0."name" "name", t0."weight" "weight") j)::text end, null, null, array_to_string(array[(true and (i.c1::float4::text is distinct from t0."weight"::text collate "C"))], '') from unnest($1::text[], $2::text[]) with ordinality i (c0, c1, n), "public"."pets" t0 where t0."name"::text = i.c0::text::text limit $3::int8 for no key update of t0;
update "public"."pets" t0 set "weight" = i.c1::float4 from unnest($1::text[], $2::text[]) with ordinality i (c0, c1, n) where t0."name"::text = i.c0::text::text returning i.n, (select row_to_json(j.*) from (select t0."id" "id", t0."owner_id" "owner_id", t0."name" "name", t0."weight" "weight") j)::text, null, null, null
`
