CREATE SEQUENCE ticket AS integer INCREMENT 5 START 100;
COMMENT ON SEQUENCE ticket IS 'Shared by all';
CREATE TABLE "Cust omer" (
  id serial PRIMARY KEY WITH (fillfactor = 80),
  "e""mail" varchar(40) COLLATE "C" NOT NULL CONSTRAINT one_mail UNIQUE DEFERRABLE,
  ticket int DEFAULT nextval('ticket'),
  note text DEFAULT 'it''s; fine' CONSTRAINT short CHECK (length(note) < 50),
  shout text GENERATED ALWAYS AS (upper(note)) STORED) WITH (fillfactor = 70);
ALTER TABLE "Cust omer" ALTER note SET STORAGE MAIN, ALTER note SET STATISTICS 50, ALTER note SET (n_distinct = 5);
CREATE INDEX by_note ON "Cust omer" (lower(note) DESC NULLS LAST) INCLUDE (ticket) WHERE note <> '';
COMMENT ON TABLE "Cust omer" IS 'Who buys';
COMMENT ON COLUMN "Cust omer".note IS 'Free text';
COMMENT ON INDEX by_note IS 'For search';
COMMENT ON CONSTRAINT short ON "Cust omer" IS 'Fits a label';
ALTER TABLE "Cust omer" CLUSTER ON "Cust omer_pkey";
CREATE TABLE sale (
  id bigint GENERATED ALWAYS AS IDENTITY (START 10), day date, customer int REFERENCES "Cust omer" ON DELETE CASCADE,
  total numeric(8, 2) CHECK (total >= 0), PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
CREATE TABLE sale_old PARTITION OF sale FOR VALUES FROM (MINVALUE) TO ('2024-01-01') PARTITION BY HASH (id);
CREATE TABLE sale_old_0 PARTITION OF sale_old FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE sale_old_1 PARTITION OF sale_old FOR VALUES WITH (MODULUS 2, REMAINDER 1);
CREATE TABLE sale_rest PARTITION OF sale (total DEFAULT 1, CONSTRAINT small CHECK (total < 1000)) DEFAULT;
CREATE INDEX by_customer ON sale (customer);
ALTER INDEX sale_rest_customer_idx RENAME TO odd_name;
CREATE TABLE refund (sale bigint, day date, during int4range, EXCLUDE USING gist (during WITH &&),
  FOREIGN KEY (sale, day) REFERENCES sale MATCH FULL DEFERRABLE INITIALLY DEFERRED);
CREATE UNLOGGED TABLE scratch (id int PRIMARY KEY, size int);
CREATE TABLE place (name text PRIMARY KEY CHECK (name <> ''));
CREATE TABLE city (people int) INHERITS (place);
CREATE TABLE nothing ();
INSERT INTO "Cust omer" ("e""mail") VALUES ('a'), ('b');
INSERT INTO sale (day, customer, total) VALUES ('2020-01-01', 1, 5), ('2021-01-01', 1, 6), ('2025-01-01', 2, 7.5);
INSERT INTO refund VALUES (10, '2020-01-01', '[1,2)');
INSERT INTO scratch VALUES (1, -1);
ALTER TABLE scratch ADD CONSTRAINT positive CHECK (size > 0) NOT VALID;
INSERT INTO place VALUES ('moor');
INSERT INTO city VALUES ('town', 9);
INSERT INTO nothing DEFAULT VALUES;
