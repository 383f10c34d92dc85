CREATE TYPE mood AS ENUM ('sad', 'it''s ok', 'glad');
CREATE DOMAIN code AS varchar(4) NOT NULL DEFAULT 'none' CHECK (VALUE <> '');
CREATE TYPE pair AS (mood mood, weight numeric(4, 1));
CREATE TYPE span AS RANGE (subtype = float8);
CREATE TABLE every (
  id int PRIMARY KEY, small smallint, big bigint, single real, wide float8, exact numeric, cash money,
  fixed char(4), bounded varchar(5), free text, raw bytea, flag boolean, one "char", label name,
  day date, clock time(3), zoned timetz, moment timestamp, instant timestamptz, period interval,
  bits bit(3), varbits varbit, token uuid, doc json, tree jsonb, path jsonpath, markup xml,
  host inet, net cidr, mac macaddr, spot point, edge lseg, area box, shape polygon, ring circle,
  words tsvector, search tsquery, position pg_lsn, number oid, thing regtype,
  numbers int[], grid text[][], ints int4range, days datemultirange,
  mood mood, moods mood[], code code, pair pair, span span);
INSERT INTO every VALUES (
  1, -32768, 9223372036854775807, 'NaN', '-0', 1.2300, 12.34,
  'a', 'b ', E'tab\t"q"\\ \n😀 \\N', '\x00ff', true, 'x', 'n',
  '0044-03-15 BC', '23:59:59.999', '12:00+05:45', 'infinity', '1883-11-18 12:00:00.000001-08', '-1 year 2 days -00:00:00.5',
  B'010', B'', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"b": 1,  "b": 2}', '{"a": 1.50}', '$.a ? (@ > 1)', 'a<b/>',
  '10.1.2.3', '::/0', '08:00:2b:01:02:03', '(0.1,1e-300)', '[(0,0),(1,1)]', '(1,1),(0,0)', '((0,0),(1,1),(1,0))', '<(0,0),2>',
  'a:1A b', 'a & !b', '16/B374D848', 7, 'mood',
  '[2:3]={1,NULL}', '{{"a,b",""},{NULL,"NULL"}}', 'empty', '{[2020-01-01,2020-02-01)}',
  'it''s ok', '{glad,NULL}', 'ab', '(,)', '[0.1,)');
INSERT INTO every (id, single, wide, exact, day, instant, pair) VALUES
  (2, 1.17549435e-38, 0.1::float8 + 0.2, 'NaN', '-infinity', 'infinity', '(sad,1.5)'), (3, NULL, 'Infinity', NULL, NULL, NULL, NULL);
CREATE TABLE keyless AS SELECT * FROM every UNION ALL SELECT * FROM every;
