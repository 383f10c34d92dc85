package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.typesafe.config.ConfigValueFactory;
import dev.granary.Granary;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import org.junit.jupiter.api.Test;

class InstallationTest extends RigTest {
  private static final String OBJECTS =
      "SELECT nspname FROM pg_namespace UNION ALL SELECT relname FROM pg_class UNION ALL SELECT"
          + " proname FROM pg_proc UNION ALL SELECT typname FROM pg_type ORDER BY 1";

  @Test
  void uninstallingLeavesTheDatabaseAsItWas() {
    rig.address = rig.server.newDatabase("");
    createMusic();
    List<String> before = rig.sql(OBJECTS);
    rig.reopen();
    rig.call("tables.metadata.set", "[1, 'album', {'is_temp': true}]");
    rig.storage.snapshots().create("kept");

    assertThatThrownBy(() -> rig.rpc().uninstall(false))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("snapshots");
    rig.sql("CREATE VIEW mine AS SELECT _granary.epoch()");
    assertThatThrownBy(() -> rig.rpc().uninstall(true)).hasMessageContaining("mine");
    rig.sql("DROP VIEW mine");
    assertThat(rig.storage.snapshots().list()).hasSize(1);
    rig.rpc().uninstall(true);

    assertThat(rig.sql(OBJECTS)).isEqualTo(before);
    rig.refuses(BadConfigurationException.class, "schemas.list", "[1]")
        .hasMessageContaining("rpc install");
    rig.rpc().install();
    assertThat(rig.call("tables.get", "[1, 'album']").get("is_temp").asBoolean()).isTrue();
  }

  @Test
  void otherFunctionsAreReplacedWholeAndSnapshotsStay() {
    createMusic();
    rig.storage.snapshots().create("kept");
    List<String> installed = rig.sql(OBJECTS);
    rig.sql(
        "COMMENT ON SCHEMA _granary IS 'Another edition'; CREATE FUNCTION _granary.obsolete()"
            + " RETURNS int RETURN 1; DROP FUNCTION _granary.list_records");
    String role = rig.addUser("ann");
    assertThatThrownBy(
            () ->
                Granary.open(
                    rig.config()
                        .withValue(
                            "granary.postgres.url",
                            ConfigValueFactory.fromAnyRef(rig.login(role).withPassword()))))
        .isInstanceOf(PermissionDeniedException.class)
        .hasMessageContaining("rpc install");

    rig.reopen();

    assertThat(rig.sql(OBJECTS)).isEqualTo(installed);
    assertThat(rig.storage.snapshots().open("kept").count("album")).isEqualTo(4);
  }

  @Test
  void everyFunctionHasTheCallersRightsAndAFixedPath() {
    assertThat(
            rig.sql(
                "SELECT DISTINCT concat(prosecdef, proconfig) FROM pg_proc WHERE pronamespace ="
                    + " '_granary'::regnamespace AND (prosecdef OR prosqlbody IS NULL)"))
        .containsExactly("f{\"search_path=pg_catalog, _granary, pg_temp\"}");
  }

  @Test
  void theLibraryNeedsNoServiceDatabaseAndMakesItsSchemaWithItsFirstTable() {
    rig.reopen("metadata-rpc.schema", "My App");
    assertThat(rig.storage.metadata().tables()).isEmpty();
    assertThat(rig.sql("SELECT to_regnamespace('\"My App\"')")).containsOnlyNulls();

    rig.storage.metadata().create(Table.of("t").column("id", ColumnType.LONG).generatedKey("id"));
    rig.sql("INSERT INTO \"My App\".t VALUES (1), (2)");

    assertThat(rig.storage.store().insert("t", Row.of())).isEqualTo(Key.of(3));
    assertThat(folder).isEmptyDirectory();
    assertThat(rig.call("records.list", "[1, 't']").get("results")).hasSize(3);
  }

  @Test
  void aSecondDatabaseHasItsOwnRolesAndMetadata() {
    Address second = rig.server.newDatabase("");
    Rig.sql(second, "CREATE TABLE there (id int)");
    rig.addUser("ann");
    rig.refuses(
        BadInputException.class,
        "databases.add",
        "['second', '%s&socketFactory=x', 'a', 'b']",
        second.withLogin(null, null));
    rig.refuses(
        PermissionDeniedException.class,
        "databases.add",
        "['second', '%s', 'granary', 'wrong']",
        second.withLogin(null, null));

    JsonNode added =
        rig.call(
            "databases.add",
            "['second', '%s', 'granary', '%s']",
            second.withLogin(null, null),
            second.password());

    assertThat(each(rig.call("get_tables", "[%s, 'public']", added.get("id")), "name"))
        .containsExactly("there");
    assertThat(rig.call("databases.list", "[]").toString())
        .contains("second")
        .doesNotContain(second.password());
    assertThat(each(rig.callAs("ann", "databases.list", "[]"), "id")).containsExactly("1");
    rig.denies("ann", "schemas.list", "[2]");
    rig.call("databases.delete", "[2, true]");
    assertThat(Rig.sql(second, "SELECT to_regnamespace('_granary')")).containsOnlyNulls();
    rig.refuses(NotFoundException.class, "schemas.list", "[2]");
  }
}
