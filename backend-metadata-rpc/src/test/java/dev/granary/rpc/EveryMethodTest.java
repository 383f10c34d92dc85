package dev.granary.rpc;

import static dev.granary.rpc.Rig.PASSWORD;
import static dev.granary.rpc.Rig.basic;
import static dev.granary.rpc.Rig.each;
import static dev.granary.rpc.Rig.json;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.Store;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.fixtures.Wiretap;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.sql.internal.postgres.server.Address;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Walks all the methods that {@code rpc.discover} lists. */
class EveryMethodTest extends RigTest {
  private static final int DENIED = -32003;
  private static final int NOT_FOUND = -32004;
  private static final String SECRET = "classified";
  private static final String QUERY =
      "{'table': 'album', 'columns': [{'path': ['artist_id'], 'column': 'name'}]}";

  /**
   * Who gets a result: any user, one with a role that can read the tables, or only the admin who
   * owns all.
   */
  private enum Needs {
    USER,
    READER,
    OWNER
  }

  /**
   * @param function the one that it runs on the user database, if any
   */
  private record Step(String method, String params, Needs needs, String function) {}

  private final List<Step> steps = new ArrayList<>();
  private String reader;
  private String spare;

  @BeforeEach
  void prepare() {
    createMusic();
    reader = rig.addUser("reader");
    spare = rig.addUser("nobody");
    rig.call("users.add", "['root', '%s', true]", PASSWORD);
    rig.sql(
        "UPDATE artist SET name = '%s'; GRANT SELECT ON artist, album TO %s"
            .formatted(SECRET, reader));
    rig.callAs("root", "columns.metadata.set", "[1, 'artist', 'name', {'hint': '%s'}]", SECRET);
    rig.callAs("root", "tables.metadata.set", "[1, 'artist', {'data_files': ['%s']}]", SECRET);
    rig.callAs("root", "explorations.add", "[1, 'Names', %s, null, true]", QUERY);
    rig.callAs("root", "shares.add", "[1, 'artist']");
    rig.callAs("root", "tokens.add", "['first']");
    rig.callAs("root", "snapshots.add", "[1, 'public', 's']");
    readingSteps();
    changingSteps();
    serviceSteps();
    assertThat(steps)
        .map(Step::method)
        .containsExactlyInAnyOrderElementsOf(
            each(rig.call("rpc.discover", "[]").get("methods"), "name"));
  }

  @Test
  void eachRunsOneFunctionHoweverManyTablesThereAre() throws IOException {
    rig.sql(
        IntStream.range(0, 20)
            .mapToObj(
                "CREATE TABLE t%s (id int PRIMARY KEY, a int REFERENCES album, b text)"::formatted)
            .collect(joining(";")));
    rig.callAs("root", "snapshots.delete", "[1, 'public', 's']");
    rig.callAs("root", "snapshots.add", "[1, 'public', 's']");
    try (Wiretap wiretap = new Wiretap(rig.address)) {
      rig.address = wiretap.address();
      rig.reopen();
      for (Step step : steps) {
        wiretap.take();
        rig.callAs("root", step.method(), "%s", step.params());
        List<String> run =
            wiretap.take().stream()
                .filter(
                    statement ->
                        !statement
                            .strip()
                            .matches(
                                "(?s)|BEGIN|COMMIT|(SET|SHOW) .*|SELECT"
                                    + " pg_catalog.pg_backend_pid.*|SELECT"
                                    + " pg_catalog.set_config\\('(client_connection_check|search_path).*"))
                .map(
                    statement ->
                        statement.replaceFirst(
                            "SELECT _granary\\.(\\w+)\\([$\\d:jsonb, ]*\\)", "$1"))
                .toList();
        assertThat(String.join("; ", run)).as(step.method()).isEqualTo(step.function());
      }
    }
  }

  @Test
  void anAnonymousCallerGetsOnlyTheDocument() {
    for (Step step : steps) {
      HttpResponse<String> response = rig.post(null, step.method(), step.params());
      boolean open = step.method().equals("rpc.discover");
      assertThat(response.statusCode()).as(step.method()).isEqualTo(open ? 200 : 401);
      assertThat(JsonNodes.parse(response.body()).at("/error/code").asInt())
          .as(step.method())
          .isEqualTo(open ? 0 : -32001);
    }
  }

  @Test
  void aReadOnlyRoleChangesNothing() {
    assertThat(walk("reader", Needs.READER))
        .filteredOn(reply -> reply.contains(SECRET))
        .hasSizeGreaterThan(8);
  }

  @Test
  void aRoleWithoutRightsReadsNothingEither() {
    assertThat(walk("nobody", Needs.USER)).noneMatch(reply -> reply.contains(SECRET));
  }

  @Test
  void aRevokedGrantHoldsFromTheNextCall() {
    rig.callAs("reader", "records.list", "[1, 'artist']");
    rig.call("grants.delete", "[1, {'table': 'artist'}, '%s', ['select']]", reader);
    assertThat(
            rig.callAs(
                    "reader", "records.list", "{'database': 1, 'table': 'album', 'previews': true}")
                .get("previews"))
        .hasSize(4)
        .allMatch(JsonNode::isEmpty);
    rig.sql("REVOKE ALL ON album FROM " + reader);

    assertThat(walk("reader", Needs.USER)).noneMatch(reply -> reply.contains(SECRET));
  }

  @Test
  void soDoesTheLossOfASchemaALoginOrAMapping() {
    Map.of(
            "REVOKE USAGE ON SCHEMA public FROM PUBLIC",
            "GRANT USAGE ON SCHEMA public TO PUBLIC",
            "ALTER ROLE %2$s NOLOGIN",
            "ALTER ROLE %2$s LOGIN",
            "REVOKE CONNECT ON DATABASE %s FROM PUBLIC",
            "GRANT CONNECT ON DATABASE %s TO PUBLIC")
        .forEach(
            (taking, giving) -> {
              assertThat(rig.callAs("reader", "records.list", "[1, 'artist']").get("results"))
                  .hasSize(3);
              rig.sql(taking.formatted(rig.address.database(), reader));
              rig.denies("reader", "records.list", "[1, %s]", rig.oid("artist"));
              rig.sql(giving.formatted(rig.address.database(), reader));
            });
    Store store = rig.rpc().as("reader").store();
    assertThatThrownBy(() -> store.delete("album", 1))
        .isInstanceOf(PermissionDeniedException.class);
    assertThat(store.count("album")).isEqualTo(4);
    rig.call("roles.unmap", "[1, 'reader']");
    assertThatThrownBy(() -> store.count("album")).isInstanceOf(PermissionDeniedException.class);
  }

  @Test
  void columnGrantsAndRowSecurityHoldEverywhere() {
    rig.sql(
        "REVOKE ALL ON artist FROM %s; ALTER TABLE artist ENABLE ROW LEVEL SECURITY; CREATE POLICY one ON artist USING (id = 2)"
            .formatted(reader));
    rig.call(
        "grants.add",
        "[1, {'table': 'artist', 'columns': ['id', 'fee']}, '%s', ['select']]",
        reader);
    rig.call(
        "grants.add", "[1, {'table': 'artist', 'columns': ['name']}, '%s', ['update']]", reader);

    assertThat(rig.callAs("reader", "records.list", "[1, 'artist']").get("results"))
        .isEqualTo(json("[{'id': 2, 'fee': '20.00'}]"));
    assertThat(each(rig.callAs("reader", "columns.list", "[1, 'artist']"), "display_options"))
        .containsExactly("null", "null", "null");
    assertThat(
            each(
                rig.callAs(
                        "reader",
                        "records.list",
                        "{'database': 1, 'table': 'album', 'previews': true}")
                    .get("previews"),
                "artist_id"))
        .containsExactly("null", "null", "2", "null");
    for (String options :
        List.of(
            "'sort': ['name']",
            "'group': ['name']",
            "'columns': [2]",
            "'filter': {'column': 'name', 'op': 'not_null'}")) {
      rig.denies("reader", "records.list", "{'database': 1, 'table': 'artist', %s}", options);
    }
    rig.denies(
        "reader",
        "records.list",
        "{'database': 1, 'table': 'album', 'previews': {'artist_id': ['name']}}");
    rig.denies("reader", "explorations.run", "[1]");
    rig.denies("reader", "snapshots.records", "[1, 'public', 's', 'artist']");
    rig.denies("reader", "records.patch", "[1, 'artist', 2, {'fee': 0}]");
    assertThatThrownBy(
            () -> rig.callAs("reader", "records.patch", "[1, 'artist', 1, {'name': 'x'}]"))
        .isInstanceOf(NotFoundException.class);
    assertThat(rig.callAs("reader", "records.patch", "[1, 'artist', 2, {'name': 'x'}]"))
        .isEqualTo(json("{'id': 2, 'fee': '20.00'}"));
  }

  /** Checks who gets a result and that nothing of the owner's changes, and returns the replies. */
  private List<String> walk(String user, Needs has) {
    List<JsonNode> before = state();
    List<String> replies = new ArrayList<>();
    for (Step step : steps) {
      String reply = rig.post(basic(user, PASSWORD), step.method(), step.params()).body();
      assertThat(JsonNodes.parse(reply).at("/error/code").asInt())
          .as(step.method() + " " + reply)
          .isIn(step.needs().compareTo(has) <= 0 ? List.of(0) : List.of(DENIED, NOT_FOUND));
      replies.add(reply);
    }
    assertThat(state()).isEqualTo(before);
    return replies;
  }

  private List<JsonNode> state() {
    return steps.stream()
        .filter(
            step ->
                step.method().matches("get_.*|(?!shares).*\\.(list|mappings)")
                    && !step.method().equals("roles.list"))
        .map(step -> rig.callAs("root", step.method(), "%s", step.params()))
        .toList();
  }

  private void step(Needs needs, String method, String function, String params, Object... values) {
    steps.add(new Step(method, params.formatted(values), needs, function));
  }

  private void readingSteps() {
    step(Needs.USER, "rpc.discover", "", "[]");
    step(Needs.USER, "schemas.list", "list_schemas", "[1]");
    step(Needs.USER, "get_schema_table_details", "get_schema_table_details", "[1, 'public']");
    step(Needs.USER, "get_tables", "get_tables", "[1, 'public']");
    step(Needs.USER, "tables.list", "get_tables", "[1, 'public']");
    step(Needs.READER, "tables.get", "get_table", "[1, 'artist']");
    step(Needs.READER, "columns.list", "get_table", "[1, 'artist']");
    step(Needs.READER, "constraints.list", "list_constraints", "[1, 'album']");
    step(
        Needs.READER,
        "records.list",
        "list_records",
        "{'database': 1, 'table': 'album', 'previews': true, 'count': true, 'group': ['price']}");
    step(Needs.READER, "records.get", "get_record", "[1, 'artist', 1]");
    step(Needs.USER, "explorations.list", "epoch", "[1]");
    step(Needs.USER, "explorations.get", "epoch", "[1]");
    step(Needs.READER, "explorations.run", "run_exploration", "[1]");
    step(Needs.READER, "explorations.preview", "run_exploration", "[1, %s]", QUERY);
    step(Needs.READER, "explorations.add", "check_exploration", "[1, 'Mine', %s]", QUERY);
    step(Needs.USER, "shares.list", "epoch", "[1]");
    step(Needs.READER, "shares.add", "pin_readable_table", "[1, 'artist']");
    step(Needs.USER, "snapshots.list", "list_snapshots", "[1, 'public']");
    step(Needs.USER, "snapshots.tables", "list_snapshot_tables", "[1, 'public', 's']");
    step(
        Needs.READER, "snapshots.records", "list_snapshot_records", "[1, 'public', 's', 'artist']");
    step(Needs.READER, "snapshots.diff", "diff_snapshot", "[1, 'public', 's', 'artist']");
    step(Needs.USER, "roles.current", "current_login", "[1]");
    step(Needs.USER, "roles.list", "list_roles", "[1]");
    step(Needs.READER, "grants.list", "list_grants", "[1, {'table': 'artist'}]");
  }

  private void changingSteps() {
    step(Needs.OWNER, "schemas.add", "add_schema", "[1, 'new']");
    step(Needs.OWNER, "schemas.patch", "patch_schema", "[1, 'public', {'description': 'x'}]");
    step(Needs.OWNER, "tables.add", "add_table", "[1, 'public', 'new']");
    step(Needs.OWNER, "tables.patch", "patch_table", "[1, 'artist', {'description': 'x'}]");
    step(
        Needs.OWNER,
        "tables.metadata.set",
        "pin_own_table",
        "[1, 'artist', {'import_target_id': 'album'}]");
    step(
        Needs.OWNER,
        "tables.import",
        "import_table",
        "[1, 'public', 'file', {'name': 'a.csv', 'text': 'id\\n7'}, 'album']");
    step(Needs.OWNER, "tables.import.verify", "verify_import", "[1, 'album']");
    step(
        Needs.OWNER,
        "columns.add",
        "add_columns",
        "[1, 'artist', [{'name': 'a', 'type': 'int'}, {'name': 'b', 'type': 'int'}]]");
    step(Needs.OWNER, "columns.patch", "patch_column", "[1, 'artist', 'fee', {'type': 'text'}]");
    step(Needs.OWNER, "columns.metadata.set", "pin_own_table", "[1, 'artist', 'name', null]");
    step(Needs.OWNER, "columns.delete", "delete_columns", "[1, 'album', ['title']]");
    step(
        Needs.OWNER,
        "constraints.add",
        "add_constraints",
        "[1, 'album', [{'type': 'index', 'columns': ['price']}]]");
    step(
        Needs.OWNER,
        "constraints.patch",
        "rename_constraint",
        "[1, 'artist', 'artist_pkey', 'key']");
    step(
        Needs.OWNER,
        "constraints.delete",
        "delete_constraint",
        "[1, 'album', 'album_artist_id_fkey']");
    step(
        Needs.OWNER, "records.add", "add_records", "[1, 'artist', [{'name': 'x'}, {'name': 'y'}]]");
    step(Needs.OWNER, "records.patch", "patch_record", "[1, 'artist', 1, {'name': 'x'}]");
    step(Needs.OWNER, "records.delete", "delete_records", "[1, 'album', [1, 2]]");
    step(Needs.OWNER, "explorations.patch", "epoch", "[1, 'Renamed']");
    step(Needs.OWNER, "explorations.delete", "", "[1]");
    step(Needs.OWNER, "shares.delete", "", "[1]");
    step(Needs.OWNER, "roles.add", "add_role", "[1, '%s_2', 'a password']", spare);
    step(Needs.OWNER, "roles.members.add", "set_membership", "[1, '%s', '%s']", reader, spare);
    step(Needs.OWNER, "roles.members.delete", "set_membership", "[1, '%s', '%s']", reader, spare);
    step(Needs.OWNER, "roles.delete", "delete_role", "[1, '%s_2']", spare);
    step(
        Needs.OWNER,
        "grants.add",
        "set_grants",
        "[1, {'table': 'artist'}, '%s', ['select', 'update']]",
        spare);
    step(
        Needs.OWNER,
        "grants.delete",
        "set_grants",
        "[1, {'schema': 'public'}, 'public', ['usage']]");
    step(Needs.OWNER, "tables.delete", "delete_table", "[1, 'album', true]");
    step(Needs.OWNER, "snapshots.add", "add_snapshot", "[1, 'public', 'other']");
    step(Needs.OWNER, "snapshots.restore", "restore_snapshot", "[1, 'public', 's']");
    step(Needs.OWNER, "snapshots.delete", "delete_snapshot", "[1, 'public', 's']");
    step(Needs.OWNER, "schemas.delete", "delete_schema", "[1, 'public', true]");
  }

  private void serviceSteps() {
    Address second = rig.server.newDatabase("");
    step(Needs.USER, "users.me", "", "[]");
    step(Needs.OWNER, "users.list", "", "[]");
    step(Needs.OWNER, "users.add", "", "['new', '%s', true]", PASSWORD);
    step(Needs.OWNER, "users.patch", "", "{'user': 'nobody', 'admin': true}");
    step(Needs.USER, "tokens.list", "", "[]");
    step(Needs.USER, "tokens.add", "", "['mine']");
    step(Needs.OWNER, "tokens.delete", "", "[1]");
    step(Needs.USER, "users.set_password", "", "['%s', '%1$s']", PASSWORD);
    step(
        Needs.OWNER, "roles.map", "current_login", "[1, 'nobody', '%s', 'secret of %1$s']", reader);
    step(Needs.OWNER, "roles.mappings", "", "[1]");
    step(Needs.OWNER, "roles.unmap", "", "[1, 'reader']");
    step(Needs.OWNER, "users.delete", "", "['reader']");
    step(Needs.USER, "databases.list", "", "[]");
    step(
        Needs.OWNER,
        "databases.add",
        "",
        "['second', '%s', 'granary', '%s']",
        second.withLogin(null, null),
        second.password());
    step(Needs.OWNER, "databases.patch", "", "[1, 'main']");
    step(Needs.OWNER, "databases.install", "", "[2]");
    step(Needs.OWNER, "databases.delete", "", "[2]");
  }
}
