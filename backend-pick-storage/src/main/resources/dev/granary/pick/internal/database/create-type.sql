CREATE TABLE _granary.items_{id} (
  sid        bigint NOT NULL DEFAULT nextval('_granary.sids'),
  uuid       uuid CONSTRAINT items_{id}_uuid PRIMARY KEY,
  properties jsonb NOT NULL
);
ALTER TABLE _granary.items_{id} ALTER properties SET STATISTICS 0;

CREATE TRIGGER inserted AFTER INSERT ON _granary.items_{id}
  REFERENCING NEW TABLE AS touched
  EXECUTE FUNCTION _granary.record_write({id});
CREATE TRIGGER updated AFTER UPDATE ON _granary.items_{id}
  REFERENCING NEW TABLE AS touched OLD TABLE AS replaced
  EXECUTE FUNCTION _granary.record_write({id});
CREATE TRIGGER deleted AFTER DELETE ON _granary.items_{id}
  REFERENCING OLD TABLE AS touched
  EXECUTE FUNCTION _granary.record_write({id});

CREATE SEQUENCE _granary.keys_{id} OWNED BY _granary.items_{id}.sid;
