package dev.granary.rpc.internal.library;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The snapshots of one schema. */
final class SchemaSnapshots implements SnapshotKeeper {
  private final UserDatabase database;
  private final String schema;
  private final String schemaJson;

  SchemaSnapshots(UserDatabase database, String schema) {
    this.database = database;
    this.schema = schema;
    this.schemaJson = JsonNodes.of(schema).toString();
  }

  /** The check only words the refusal: the function keeps names distinct between processes. */
  @Override
  public Entry create(String name, Consumer<List<String>> nameCheck) {
    nameCheck.accept(list().stream().map(Entry::name).toList());
    return entry(JsonNodes.parse(database.addSnapshot(schemaJson, name)));
  }

  @Override
  public List<Entry> list() {
    try {
      return JsonNodes.parse(database.read(functions -> functions.listSnapshots(schemaJson)))
          .valueStream()
          .map(SchemaSnapshots::entry)
          .toList();
    } catch (NotFoundException noSchemaYet) {
      return List.of();
    }
  }

  @Override
  public Optional<Entry> find(String name) {
    try {
      return Optional.of(name)
          .filter(Names::isValid)
          .map(
              valid ->
                  entry(
                      JsonNodes.parse(
                          database.read(functions -> functions.getSnapshot(schemaJson, valid)))));
    } catch (NotFoundException absent) {
      return Optional.empty();
    }
  }

  @Override
  public ReadSession read(Entry snapshot, ReadSession.Scope scope) {
    return new SnapshotSession(database, schema, snapshot);
  }

  @Override
  public void restore(Entry snapshot) {
    database.write(
        functions -> functions.restoreSnapshot(schemaJson, snapshot.name(), snapshot.id()));
  }

  @Override
  public void drop(Entry snapshot) {
    database.write(
        functions -> functions.deleteSnapshot(schemaJson, snapshot.name(), snapshot.id()));
  }

  private static Entry entry(JsonNode snapshot) {
    return new Entry(
        snapshot.path("name").asText(),
        Instant.parse(snapshot.path("created").asText()),
        snapshot.path("id").asText());
  }
}
