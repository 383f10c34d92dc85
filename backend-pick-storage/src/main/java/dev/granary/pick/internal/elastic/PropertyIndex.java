package dev.granary.pick.internal.elastic;

import static dev.granary.internal.Names.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import co.elastic.clients.elasticsearch._types.mapping.TypeMapping;
import co.elastic.clients.json.JsonData;
import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import com.google.inject.Provider;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.pick.internal.database.RemoteProperties;
import jakarta.inject.Inject;
import jakarta.inject.Named;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The index that holds the properties of resident types. It is apart from the documents, so that
 * those can be lost or rebuilt without risk to it. A sheet's version is its sid.
 */
public final class PropertyIndex implements RemoteProperties {
  /** Names the binding of the id that the database has for the store. */
  public static final String STORE_ID = "store id";

  private static final String INDEX = "index";
  private static final String DATABASE = "database";

  private final Cluster cluster;
  private final Supplier<String> name;

  @Inject
  PropertyIndex(Cluster cluster, @Named(STORE_ID) Provider<String> storeId) {
    this.cluster = cluster;
    this.name =
        Suppliers.memoize(() -> cluster.settings().prefix() + "-" + storeId.get() + "-properties");
  }

  /** A sheet's document. Without properties, it erases them. */
  public static byte[] document(long sid, @Nullable String properties) {
    return ("{\"sid\":"
            + sid
            + (properties == null ? "" : ",\"properties\":" + properties.replace('\n', ' '))
            + "}")
        .getBytes(UTF_8);
  }

  @Override
  public void checkConfigured(String table) {
    if (!cluster.isConfigured()) {
      throw new UnsupportedException(
          "Table %s needs Elasticsearch for its properties, but granary.elasticsearch.hosts is empty."
              .formatted(quote(table)));
    }
  }

  @Override
  public Map<UUID, Sheet> fetch(List<UUID> items) {
    Map<UUID, Sheet> sheets = new HashMap<>();
    try {
      cluster
          .sources(IndexManager.alias(name.get()), items.stream().map(UUID::toString).toList())
          .forEach(
              (id, source) ->
                  sheets.put(
                      UUID.fromString(id),
                      new Sheet(
                          source.path("sid").asLong(),
                          source.has("properties") ? source.get("properties").toString() : null)));
    } catch (NotFoundException lost) {
      return Map.of();
    }
    return sheets;
  }

  /**
   * Makes the index if there is none, and refuses one that is marked as that of another database.
   */
  public BulkWriter writer(String database, Consumer<BulkWriter.Rejection> rejections) {
    String index = name.get();
    Map<String, JsonData> mark = Map.of(INDEX, JsonData.of(index), DATABASE, JsonData.of(database));
    Optional<Map<String, String>> found = mark();
    if (found.isEmpty()) {
      try {
        new IndexManager(cluster)
            .create(index, TypeMapping.of(mapping -> mapping.enabled(false).meta(mark)));
      } catch (BadInputException refused) {
        found = Optional.of(mark().orElseThrow(() -> refused));
      }
    }
    // An index has no mark of its own if it is a user's copy of another, or was made by version
    // 0.1.
    if (found.isPresent() && !index.equals(found.get().get(INDEX))) {
      cluster.work(
          client ->
              client
                  .indices()
                  .putMapping(request -> request.index(IndexManager.alias(index)).meta(mark)));
    } else if (found.isPresent() && !database.equals(found.get().get(DATABASE))) {
      throw new BadConfigurationException(
          ("The index %s holds the properties of another copy of this database. Give this one its"
                  + " own index-prefix and a copy of the index. If it replaces the other, send"
                  + " Elasticsearch: PUT /%1$s/_mapping {\"_meta\": {}}")
              .formatted(index));
    }
    return new BulkWriter(cluster, List.of(index), rejections);
  }

  /** What the index says of its owner; empty if there is no index. */
  private Optional<Map<String, String>> mark() {
    try {
      return cluster
          .read(
              client ->
                  client
                      .indices()
                      .getMapping(request -> request.index(IndexManager.alias(name.get()))))
          .result()
          .values()
          .stream()
          .findFirst()
          .map(
              found ->
                  Maps.transformValues(found.mappings().meta(), value -> value.to(String.class)));
    } catch (NotFoundException missing) {
      return Optional.empty();
    }
  }
}
