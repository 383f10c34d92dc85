package dev.granary.pick.internal.elastic;

import static dev.granary.internal.Names.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import co.elastic.clients.elasticsearch._types.mapping.TypeMapping;
import com.google.common.base.Suppliers;
import com.google.inject.Provider;
import dev.granary.error.BadConfigurationException;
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
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The index that holds the properties of resident types. It is apart from the documents, so that
 * those can be lost or rebuilt without risk to it. A sheet's version is its sid.
 */
public final class PropertyIndex implements RemoteProperties {
  /** Names the binding of the id that the database has for the store. */
  public static final String STORE_ID = "store id";

  private static final String OWNER = "owner";

  /**
   * Who last wrote to the index.
   *
   * @param transfer counts that database's transfers of properties
   * @param transaction the one that made the transfer
   */
  public record Owner(String database, long transfer, long transaction) {}

  private final Cluster cluster;
  private final IndexManager indexes;
  private final Supplier<String> name;

  @Inject
  PropertyIndex(Cluster cluster, IndexManager indexes, @Named(STORE_ID) Provider<String> storeId) {
    this.cluster = cluster;
    this.indexes = indexes;
    this.name = Suppliers.memoize(() -> indexes.stem(storeId.get()) + "properties");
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
   * Makes the index if there is none, and records its new owner.
   *
   * @param isOwn whether the last owner is this database; if not, the call is refused
   */
  public BulkWriter writer(
      Owner owner, Predicate<Owner> isOwn, Consumer<BulkWriter.Rejection> rejections) {
    String index = name.get();
    try {
      if (!owner().map(isOwn::test).orElse(true)) {
        throw new BadConfigurationException(
            ("The index %s holds the properties of another copy of this database. Give this one its"
                    + " own index-prefix and a copy of the index. If it replaces the other, send"
                    + " Elasticsearch: DELETE /%1$s/_doc/owner")
                .formatted(index));
      }
    } catch (NotFoundException missing) {
      indexes.create(index, TypeMapping.of(mapping -> mapping.enabled(false)));
    }
    Map<String, Object> source =
        Map.of(
            "index",
            index,
            "database",
            owner.database(),
            "transfer",
            owner.transfer(),
            "transaction",
            owner.transaction());
    cluster.work(
        client ->
            client.index(
                request ->
                    request
                        .index(IndexManager.alias(index))
                        .requireAlias(true)
                        .id(OWNER)
                        .document(source)));
    return new BulkWriter(cluster, List.of(index), rejections);
  }

  /** An index has no owner if it is a user's copy of another, or was made by version 0.1. */
  private Optional<Owner> owner() {
    return Optional.ofNullable(
            cluster.sources(IndexManager.alias(name.get()), List.of(OWNER)).get(OWNER))
        .filter(source -> source.path("index").asText().equals(name.get()))
        .map(
            source ->
                new Owner(
                    source.path("database").asText(),
                    source.path("transfer").asLong(),
                    source.path("transaction").asLong()));
  }
}
