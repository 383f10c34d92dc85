package dev.granary.release;

import static dev.granary.schema.ColumnType.BOOLEAN;
import static dev.granary.schema.ColumnType.BYTES;
import static dev.granary.schema.ColumnType.DATE;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.DOUBLE;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.schema.ColumnType.TIMESTAMP;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Change;
import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ReadOnlyException;
import dev.granary.pick.Blobs;
import dev.granary.pick.Embed;
import dev.granary.pick.Items;
import dev.granary.query.Query;
import dev.granary.rpc.Caller;
import dev.granary.rpc.MetadataRpc;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.Deployments;
import dev.granary.split.ReleaseBuilder;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Period;
import dev.granary.temporal.Temporal;
import dev.granary.value.Json;
import dev.granary.value.Row;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Versions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/**
 * What each kept store holds: every type and kind of definition, a snapshot, and what its backend
 * alone has.
 */
final class Sample {
  private static final Table GRAIN =
      Table.of("grain")
          .column("code", TEXT)
          .column("name", TEXT)
          .column("price", DECIMAL)
          .key("code")
          .unique("name")
          .describedAs("What grows")
          .annotate("icon", Json.of("ear"));
  private static final Table DELIVERY =
      Table.of("Lieferung ü")
          .column("id", LONG)
          .column("grain", TEXT)
          .column("moisture", DOUBLE)
          .column("dried", BOOLEAN)
          .column("day", DATE)
          .column("arrived", TIMESTAMP)
          .column("ticket", ColumnType.UUID)
          .column("seal", BYTES)
          .column("notes", JSON)
          .generatedKey("id")
          .index("day", "grain")
          .references(new Reference(List.of("grain"), "grain", List.of("code"), Set.of()));
  private static final Row RYE =
      Row.of("code", "RYE", "name", "Rye 🌾", "price", new BigDecimal("172.80"));
  private static final Row OAT = Row.of("code", "OAT", "name", "Oats", "price", null);
  private static final Row DEARER = RYE.with("price", new BigDecimal("180.00"));
  private static final Row LOAD =
      DELIVERY
          .shape()
          .row(
              1L,
              "RYE",
              0.1,
              true,
              LocalDate.of(2025, 7, 21),
              Instant.parse("2025-07-21T06:40:00.123456Z"),
              new UUID(1, 2),
              new byte[] {0, -1},
              Json.parse("{\"a\": [1.50, null]}"));
  private static final Instant SPRING = Instant.parse("2025-03-01T00:00:00Z");
  private static final Instant SUMMER = Instant.parse("2025-07-01T00:00:00Z");
  private static final String PASSWORD = "the sample's password";
  private static final String CURRENCY = "{\"currency\":\"EUR\"}";

  private Sample() {}

  static void fill(Storage storage, Path scratch) {
    storage.metadata().create(GRAIN, DELIVERY);
    storage.store().insertAll("grain", List.of(RYE, OAT));
    storage.store().insert(DELIVERY.name(), LOAD);
    storage.snapshots().create("first");
    storage.store().put("grain", DEARER);
    storage.store().delete("grain", "OAT");
    storage.metadata().alter("grain", Alteration.renameColumn("price", "cost"));
    switch (storage.backend()) {
      case "versioned" -> {
        Repository repository = storage.extension(Versions.class).repository();
        repository.branch("side", "first");
        repository.commit("Rye is dearer", "mill");
        storage.store().put("grain", Row.of("code", "EMM"));
      }
      case "pick-storage" -> {
        Items items = storage.extension(Items.class);
        items.embed(DELIVERY.name(), Embed.parent("kind", "grain").select("name"));
        storage
            .extension(Blobs.class)
            .add(
                items.uuid("grain", "RYE").orElseThrow(),
                "photo",
                "image/png",
                new ByteArrayInputStream(new byte[] {1, 2, 3}));
      }
      case "temporal" ->
          storage
              .extension(Temporal.class)
              .by("audit", "It was sold earlier")
              .put("grain", Row.of("code", "RYE", "name", "Old rye"), Period.of(SPRING, SUMMER));
      case "metadata-rpc" -> {
        Caller operator = storage.extension(MetadataRpc.class).operator();
        operator.call("users.add", Json.of(List.of("ann", PASSWORD, true)));
        operator.setDisplayOptions("grain", "cost", Json.parse(CURRENCY));
        operator.call(
            "explorations.add",
            Json.parse(
                "[1, \"names\", {\"table\": \"grain\", \"columns\": [\"name\"]}, \"\", true]"));
      }
      default -> ship(storage, scratch.resolve("release"));
    }
  }

  /** Reads all of it, and then goes on working with it. */
  static void check(Storage storage) throws IOException {
    Store store = storage.store();
    Snapshot first = storage.snapshots().open("first");
    assertThat(first.tables()).contains(GRAIN, DELIVERY);
    assertThat(first.query("grain", Query.all()).rows()).containsExactly(OAT, RYE);
    assertThat(store.describe(DELIVERY.name())).isEqualTo(DELIVERY);
    assertThat(store.query(DELIVERY.name(), Query.all()).rows()).containsExactly(LOAD);
    assertThat(store.get("grain", "RYE"))
        .contains(Row.of("code", "RYE", "name", "Rye 🌾", "cost", DEARER.get("price")));
    assertThat(store.get("grain", "OAT")).isEmpty();
    checkItsOwn(storage);

    assertThat((Long) store.insert(DELIVERY.name(), Row.of("grain", "RYE")).get(0))
        .isGreaterThan(1);
    assertThatThrownBy(() -> store.delete("grain", "RYE"))
        .isInstanceOf(ConstraintViolationException.class);
    Snapshot second = storage.snapshots().create("second");
    storage.snapshots().restore("first");
    assertThat(store.query("grain", Query.all()).rows()).containsExactly(OAT, RYE);
    assertThat(first.count(DELIVERY.name())).isEqualTo(1);
    assertThat(second.count(DELIVERY.name())).isEqualTo(2);
  }

  private static void checkItsOwn(Storage storage) throws IOException {
    switch (storage.backend()) {
      case "sqlite-split" -> {
        storage.extension(Deployments.class).verify();
        assertThat(storage.store().get("shipped", "RYE")).contains(RYE);
        assertThatThrownBy(() -> storage.store().delete("shipped", "RYE"))
            .isInstanceOf(ReadOnlyException.class);
      }
      case "versioned" -> {
        Repository repository = storage.extension(Versions.class).repository();
        storage.extension(Versions.class).verify();
        assertThat(repository.log("main").get(0).message()).isEqualTo("Rye is dearer");
        assertThat(repository.snapshot("side").get("grain", "OAT")).contains(OAT);
        assertThat(repository.diff("HEAD", Optional.empty(), Set.of()))
            .map(Change::key)
            .containsExactly(Row.of("code", "EMM"));
      }
      case "pick-storage" -> {
        Items items = storage.extension(Items.class);
        Blobs blobs = storage.extension(Blobs.class);
        UUID rye = items.uuid("grain", "RYE").orElseThrow();
        assertThat(items.history(rye)).hasSizeGreaterThan(1);
        assertThat(items.view(DELIVERY.name(), 1).orElseThrow().toString()).contains("Rye 🌾");
        try (InputStream photo = blobs.open(blobs.list(rye).get(0).id())) {
          assertThat(photo.readAllBytes()).containsExactly(1, 2, 3);
        }
      }
      case "temporal" ->
          assertThat(
                  storage
                      .extension(Temporal.class)
                      .asOf(AsOf.valid(SPRING))
                      .get("grain", "RYE")
                      .orElseThrow()
                      .get("name"))
              .isEqualTo("Old rye");
      default -> {
        Caller ann = storage.extension(MetadataRpc.class).as("ann");
        assertThat(ann.details("grain").text()).contains(CURRENCY);
        assertThat(ann.call("explorations.run", Json.parse("[1]")).text()).contains("Rye 🌾");
      }
    }
  }

  private static void ship(Storage storage, Path release) {
    try (ReleaseBuilder builder = ReleaseBuilder.create(release)) {
      builder.metadata().create(Table.of("shipped", GRAIN.columns()).key("code"));
      builder.store().insert("shipped", RYE);
      builder.seal();
    }
    storage.extension(Deployments.class).deployKeepingMutable(release);
  }
}
