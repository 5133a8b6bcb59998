-- Format 2 adds the firm's tree. Its two tables repeat what a finished record's result holds, since SQL cannot walk
-- that JSON quickly. They are in no hash, so that format 1's stay valid: verify derives them from the result again.
CREATE TABLE subtotals (
  seq        INTEGER NOT NULL,
  position   INTEGER NOT NULL,
  measure    TEXT NOT NULL,
  allocator  TEXT,
  node       TEXT NOT NULL,
  capital    REAL,
  status     TEXT,
  standalone REAL,
  parent     TEXT,
  depth      INTEGER NOT NULL,
  path       TEXT NOT NULL,
  PRIMARY KEY (seq, position)
) WITHOUT ROWID;

CREATE TABLE places (
  seq      INTEGER NOT NULL,
  position INTEGER NOT NULL,
  player   TEXT NOT NULL,
  parent   TEXT,
  depth    INTEGER NOT NULL,
  path     TEXT NOT NULL,
  PRIMARY KEY (seq, position)
) WITHOUT ROWID;
CREATE INDEX places_by_player ON places (seq, player);

CREATE VIEW group_capital AS
SELECT r.run_id, r.pipeline, r.as_of, s.measure, s.allocator, s.node, s.capital, s.status, r.currency,
  s.standalone, s.parent, s.depth, s.path
FROM records r JOIN subtotals s USING (seq)
WHERE r.status = 'finished'
ORDER BY r.seq, s.position;

CREATE VIEW current_group_capital AS
SELECT r.run_id, r.pipeline, r.as_of, s.measure, s.allocator, s.node, s.capital, s.status, r.currency,
  s.standalone, s.parent, s.depth, s.path
FROM records r JOIN subtotals s USING (seq)
WHERE r.seq = (SELECT max(seq) FROM records WHERE pipeline = r.pipeline AND as_of = r.as_of AND status = 'finished')
ORDER BY r.pipeline, r.as_of, s.position;

CREATE VIEW player_paths AS
SELECT r.run_id, r.pipeline, r.as_of, p.player, p.parent, p.depth, p.path
FROM records r JOIN places p USING (seq)
WHERE r.status = 'finished'
ORDER BY r.seq, p.position;

-- DISTINCT has SQLite compute these two once, where it would otherwise parse the record for each row of a join.
CREATE VIEW core_checks AS
SELECT DISTINCT r.run_id, r.pipeline, r.as_of,
  json_extract(a.value, '$.measure') AS measure,
  json_extract(a.value, '$.allocator') AS allocator,
  json_extract(a.value, '$.in_core') AS in_core,
  json_extract(a.value, '$.core_evidence.kind') AS evidence,
  json_extract(a.value, '$.core_evidence.evaluations') AS evaluations,
  CAST(json_extract(a.value, '$.undercut.amount') AS REAL) AS undercut,
  json_extract(a.value, '$.undercut.players') AS undercut_players,
  CAST(json_extract(a.value, '$.core_evidence.most_undercut') AS REAL) AS most_undercut
FROM records r, json_each(r.run, '$.result.allocations') a
WHERE r.status = 'finished' AND a.type = 'object';

CREATE VIEW breaches AS
SELECT DISTINCT r.run_id, r.pipeline, r.as_of,
  json_extract(b.value, '$.measure') AS measure,
  json_extract(b.value, '$.allocator') AS allocator,
  json_extract(b.value, '$.player') AS player,
  CASE
    WHEN json_extract(b.value, '$.player') IS NULL THEN 'total'
    WHEN json_extract(b.value, '$.allocator') IS NULL THEN 'standalone'
    ELSE 'capital'
  END AS kind,
  CAST(json_extract(b.value, '$.value') AS REAL) AS value,
  CAST(json_extract(b.value, '$.max') AS REAL) AS max,
  r.currency
FROM records r, json_each(r.run, '$.result.breaches') b
WHERE r.status = 'finished' AND b.type = 'object';

CREATE TRIGGER subtotals_no_update BEFORE UPDATE ON subtotals BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER subtotals_no_delete BEFORE DELETE ON subtotals BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER places_no_update BEFORE UPDATE ON places BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER places_no_delete BEFORE DELETE ON places BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
