package dev.granary.rpc.internal.service;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimap;
import com.google.common.collect.Multimaps;
import dev.granary.error.ConflictException;
import dev.granary.rpc.internal.function.Functions;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.SqlState;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.service.ServiceMapper.AnchorRow;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Joins what the service keeps about the tables of one database with what its functions say of
 * them. For one call.
 */
public final class Anchors {
  public static final String IMPORT_VERIFIED = "import_verified";
  public static final String IS_TEMP = "is_temp";
  public static final String IMPORT_TARGET = "import_target_id";
  public static final String DATA_FILES = "data_files";
  public static final String COLUMN_ORDER = "column_order";

  private static final List<String> FOR_THE_SERVICE =
      List.of("_epoch", "_schema", "_owned", "_readable", "_mark");

  private final ServiceDatabase service;
  private final UserDatabase database;
  private final long databaseId;

  public Anchors(ServiceDatabase service, UserDatabase database, long databaseId) {
    this.service = service;
    this.database = database;
    this.databaseId = databaseId;
  }

  /**
   * Adds to descriptions the metadata that the caller may read, and removes what was meant for the
   * service.
   */
  public void merge(List<ObjectNode> tables) {
    if (tables.isEmpty()) {
      return;
    }
    JsonNode first = tables.get(0);
    String epoch = first.path("_epoch").asText();
    settle(epoch);
    List<AnchorRow> rows =
        service.read(
            mapper -> tables.size() == 1 ? like(mapper, first) : mapper.anchors(databaseId, epoch));
    Map<Long, AnchorRow> byOid = Maps.uniqueIndex(rows, AnchorRow::tableOid);
    Multimap<List<String>, AnchorRow> byName =
        Multimaps.index(rows, row -> List.of(row.schemaName(), row.tableName()));
    for (ObjectNode table : tables) {
      AnchorRow row = byOid.get(table.path("oid").asLong());
      Optional<Anchor> anchor = Optional.ofNullable(row).map(Anchor::new);
      anchor.ifPresent(known -> known.see(table));
      boolean nameWasAnothers =
          byName.get(List.of(table.path("_schema").asText(), table.path("name").asText())).stream()
              .anyMatch(other -> !other.equals(row));
      if (nameWasAnothers || anchor.filter(known -> !known.row().equals(row)).isPresent()) {
        service.write(mapper -> record(mapper, table));
      }
      describe(table, anchor);
    }
  }

  /** Changes the anchor of a table that a function has pinned, and makes it if there is none. */
  public Anchor pin(JsonNode table, Consumer<Anchor> change) {
    String epoch = table.path("_epoch").asText();
    settle(epoch);
    return service.write(
        mapper -> {
          Anchor anchor =
              record(mapper, table)
                  .orElseGet(
                      () ->
                          new Anchor(
                              new AnchorRow(
                                  mapper.nextId("anchor"),
                                  databaseId,
                                  epoch,
                                  null,
                                  table.path("oid").asLong(),
                                  "",
                                  "",
                                  "{}")));
          anchor.see(table);
          change.accept(anchor);
          mapper.putAnchor(anchor.row());
          return anchor;
        });
  }

  public Anchor pin(JsonNode table) {
    return pin(table, anchor -> {});
  }

  public Optional<Anchor> find(long id) {
    return service.read(mapper -> mapper.anchor(id)).map(Anchor::new);
  }

  public long oidOf(long id) {
    return find(id).map(Anchor::oid).orElse(Anchor.GONE);
  }

  public List<Anchor> all(@Nullable String epoch) {
    return epoch == null
        ? List.of()
        : service.read(mapper -> mapper.anchors(databaseId, epoch)).stream()
            .map(Anchor::new)
            .toList();
  }

  public void forget(String epoch, long oid) {
    service.change(mapper -> mapper.deleteAnchor(databaseId, epoch, oid));
  }

  /**
   * For a call that passes kept oids to a function, with their epoch. If the function says that it
   * has ended, the tables are found again and the call is repeated.
   */
  public <T> T withKeptOids(Function<@Nullable String, T> call) {
    try {
      return call.apply(lastEpoch());
    } catch (ConflictException conflict) {
      if (!SqlState.is(conflict, SqlState.OTHER_EPOCH)) {
        throw conflict;
      }
    }
    settle();
    return call.apply(lastEpoch());
  }

  /** Makes sure that the kept oids are today's. */
  public void settle() {
    settle(database.read(Functions::epoch));
  }

  private @Nullable String lastEpoch() {
    return service.read(mapper -> mapper.lastEpoch(databaseId)).orElse(null);
  }

  /** Costs a function call only on the first call after a restore. */
  private void settle(String epoch) {
    if (service.read(mapper -> mapper.anchorsBehind(databaseId, epoch)).isEmpty()) {
      return;
    }
    service.change(
        mapper -> {
          List<Anchor> behind =
              mapper.anchorsBehind(databaseId, epoch).stream().map(Anchor::new).toList();
          String known =
              JsonNodes.array().addAll(behind.stream().map(Anchor::lastSeen).toList()).toString();
          JsonNode answer = JsonNodes.parse(database.read(functions -> functions.findAgain(known)));
          if (!answer.path("epoch").asText().equals(epoch)) {
            throw new ConflictException(
                "The database was restored or replaced meanwhile. Try again.");
          }
          JsonNode found = answer.path("tables");
          // Better evidence has the first claim to a table.
          IntStream.range(0, behind.size())
              .boxed()
              .sorted(
                  Comparator.comparingInt(
                      index ->
                          List.of("name", "mark", "oid")
                                  .indexOf(found.get(index).path("evidence").asText())
                              * -1))
              .forEach(index -> move(mapper, behind.get(index), epoch, found.get(index)));
        });
  }

  private void move(ServiceMapper mapper, Anchor anchor, String epoch, JsonNode found) {
    long oid = found.path("oid").asLong();
    boolean free =
        oid != Anchor.GONE
            && mapper.anchorsLike(databaseId, epoch, oid, "").stream()
                .noneMatch(other -> other.tableOid() == oid && other.id() != anchor.id());
    if (!free || !anchor.moveTo(epoch, found)) {
      anchor.miss(epoch);
    }
    mapper.putAnchor(anchor.row());
  }

  private List<AnchorRow> like(ServiceMapper mapper, JsonNode table) {
    return mapper.anchorsLike(
        databaseId,
        table.path("_epoch").asText(),
        table.path("oid").asLong(),
        table.path("name").asText());
  }

  /** Stores what was seen of a table, and that its name is no other's any more. */
  private Optional<Anchor> record(ServiceMapper mapper, JsonNode table) {
    Optional<Anchor> own = Optional.empty();
    for (AnchorRow row : like(mapper, table)) {
      Anchor anchor = new Anchor(row);
      if (row.tableOid() == table.path("oid").asLong()) {
        anchor.see(table);
        own = Optional.of(anchor);
      } else if (row.schemaName().equals(table.path("_schema").asText())) {
        anchor.loseName();
      }
      mapper.putAnchor(anchor.row());
    }
    return own;
  }

  private void describe(ObjectNode table, Optional<Anchor> anchor) {
    Optional<Anchor> readable = anchor.filter(known -> table.path("_readable").asBoolean());
    JsonNode metadata = readable.map(Anchor::metadata).orElseGet(JsonNodes::object);
    table.remove(FOR_THE_SERVICE);
    table.set(IMPORT_VERIFIED, metadata.get(IMPORT_VERIFIED));
    table.put(IS_TEMP, metadata.path(IS_TEMP).asBoolean());
    long target =
        metadata.hasNonNull(IMPORT_TARGET)
            ? oidOf(metadata.get(IMPORT_TARGET).asLong())
            : Anchor.GONE;
    table.put(IMPORT_TARGET, target == Anchor.GONE ? null : target);
    table.set(
        DATA_FILES, metadata.hasNonNull(DATA_FILES) ? metadata.get(DATA_FILES) : JsonNodes.array());
    table.putNull(COLUMN_ORDER);
    if (metadata.hasNonNull(COLUMN_ORDER)) {
      ArrayNode order = table.putArray(COLUMN_ORDER);
      metadata
          .get(COLUMN_ORDER)
          .valueStream()
          .mapToLong(key -> readable.orElseThrow().idOf(key.asLong()))
          .filter(id -> id != Anchor.GONE)
          .forEach(order::add);
    }
    Map<Long, JsonNode> options = anchor.map(Anchor::displayOptions).orElse(Map.of());
    for (ObjectNode column : JsonNodes.objects(table.path("columns"))) {
      column.set(
          "display_options",
          column.remove("_readable").asBoolean() ? options.get(column.path("id").asLong()) : null);
    }
  }
}
