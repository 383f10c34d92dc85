package dev.granary.pick.internal.elastic;

import static dev.granary.internal.Names.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import co.elastic.clients.elasticsearch._types.mapping.TypeMapping;
import com.google.common.base.Suppliers;
import com.google.inject.Provider;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.pick.internal.database.RemoteProperties;
import jakarta.inject.Inject;
import jakarta.inject.Named;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

  /** Makes the index if there is none. */
  public BulkWriter writer(Consumer<BulkWriter.Rejection> rejections) {
    if (!exists()) {
      try {
        new IndexManager(cluster)
            .create(name.get(), TypeMapping.of(mapping -> mapping.enabled(false)));
      } catch (BadInputException refused) {
        if (!exists()) {
          throw refused;
        }
      }
    }
    return new BulkWriter(cluster, List.of(name.get()), rejections);
  }

  private boolean exists() {
    return cluster
        .read(
            client ->
                client.indices().exists(request -> request.index(IndexManager.alias(name.get()))))
        .value();
  }
}
