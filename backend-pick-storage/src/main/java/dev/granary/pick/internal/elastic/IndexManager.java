package dev.granary.pick.internal.elastic;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import co.elastic.clients.elasticsearch._types.ShardStatistics;
import co.elastic.clients.elasticsearch._types.mapping.DynamicMapping;
import co.elastic.clients.elasticsearch._types.mapping.Property;
import co.elastic.clients.elasticsearch._types.mapping.TypeMapping;
import co.elastic.clients.elasticsearch.core.GetResponse;
import co.elastic.clients.elasticsearch.indices.IndexSettings;
import co.elastic.clients.elasticsearch.indices.update_aliases.Action;
import co.elastic.clients.json.JsonData;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnavailableException;
import dev.granary.pick.internal.type.Field;
import dev.granary.pick.internal.type.Layout;
import dev.granary.schema.ColumnType;
import dev.granary.value.Json;
import jakarta.inject.Inject;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;

/**
 * Makes, maps and removes indexes. Each is reached through an alias of its own, so that a write to
 * one that is gone fails instead of making it anew.
 */
public final class IndexManager {
  /** The id of the document that holds an index's {@link Marker}. */
  private static final String MARKER = "round";

  private static final String TRANSACTION = "transaction";
  private static final long FIELD_LIMIT = 1_000_000;

  /**
   * The last round that was written to an index, and the database transaction that was to record
   * it. Version 0.1 names no transaction, which is 0 here.
   */
  public record Marker(long round, long transaction) {}

  private final Cluster cluster;
  private final ClusterSettings settings;
  private final Set<List<Object>> mapped = ConcurrentHashMap.newKeySet();

  @Inject
  public IndexManager(Cluster cluster) {
    this.cluster = cluster;
    this.settings = cluster.settings();
  }

  /** How the names of a store's indexes begin. */
  public String stem(String store) {
    return settings.prefix() + "-" + store + "-";
  }

  /** What reads and writes name. */
  public static String alias(String index) {
    return index + "-use";
  }

  /** Makes an index of documents. Nothing in them is mapped but what {@link #map} declares. */
  public void create(String index) {
    create(
        index,
        TypeMapping.of(
            mapping ->
                mapping
                    .dynamic(DynamicMapping.False)
                    .properties(
                        Documents.UUID_FIELD,
                        field -> field.keyword(keyword -> keyword.index(false)))
                    .properties(Documents.TYPE_FIELD, field -> field.keyword(keyword -> keyword))
                    .properties("table", field -> field.keyword(keyword -> keyword))
                    .properties(Documents.PROPERTIES, unindexed())
                    .properties("links", unindexed())
                    .properties("unique_keys", unindexed())
                    .properties("embedded", unindexed())
                    .properties(
                        Documents.FIELDS,
                        field -> field.object(fields -> fields.dynamic(DynamicMapping.Strict)))));
  }

  /** Declares a type's fields, unless this process has done so. */
  public void map(String index, Layout layout) {
    List<Object> key = List.of(index, layout.type().id(), layout.signature());
    if (!mapped.contains(key)) {
      Map<String, Property> fields = new HashMap<>();
      for (Field field : layout.fields()) {
        fields.put(field.id(), term(field.type()));
        if (field.type() == ColumnType.TEXT) {
          fields.put(Documents.wordsId(field), Property.of(words -> words.text(text -> text)));
        }
      }
      cluster.work(
          client ->
              client
                  .indices()
                  .putMapping(
                      request ->
                          request
                              .index(alias(index))
                              .properties(
                                  Documents.FIELDS,
                                  field -> field.object(object -> object.properties(fields)))));
      mapped.add(key);
    }
  }

  /** Makes all that is written searchable, on every copy of every shard that is serving. */
  public void refresh(String index) {
    ShardStatistics shards =
        cluster
            .work(client -> client.indices().refresh(request -> request.index(alias(index))))
            .shards();
    if (shards == null || shards.failed().intValue() > 0 || shards.successful().intValue() == 0) {
      throw new UnavailableException(
          "Elasticsearch could not refresh all of the index " + index + ".");
    }
  }

  /** Replaces the marker, unless that of a later round is there. */
  public void mark(List<String> indexes, Marker marker) {
    BulkWriter writer =
        new BulkWriter(
            cluster,
            indexes,
            rejection -> {
              throw new UnavailableException(
                  "The index takes no writes now. " + rejection.reason());
            });
    String source = Json.of(Map.of(TRANSACTION, marker.transaction())).text();
    writer.add(MARKER, marker.round(), source.getBytes(UTF_8), true);
    writer.finish();
  }

  /** Empty if the marker or the index is missing. */
  public Optional<Marker> marker(String index) {
    try {
      GetResponse<ObjectNode> found =
          cluster.read(
              client ->
                  client.get(request -> request.index(alias(index)).id(MARKER), ObjectNode.class));
      return Optional.ofNullable(found.source())
          .map(
              source ->
                  new Marker(requireNonNull(found.version()), source.path(TRANSACTION).asLong()));
    } catch (NotFoundException missing) {
      return Optional.empty();
    }
  }

  /**
   * Points the store's alias at one index, in one step. Granary itself does not read through it.
   */
  public void publish(String index) {
    String prefix = settings.prefix();
    cluster.work(
        client ->
            client
                .indices()
                .updateAliases(
                    request ->
                        request.actions(
                            Action.of(
                                action ->
                                    action.remove(
                                        remove ->
                                            remove
                                                .index(prefix + "-*")
                                                .alias(prefix)
                                                .mustExist(false))),
                            Action.of(
                                action -> action.add(add -> add.index(index).alias(prefix))))));
  }

  public void delete(String index) {
    cluster.work(
        client -> client.indices().delete(request -> request.index(index).ignoreUnavailable(true)));
    mapped.removeIf(key -> key.get(0).equals(index));
  }

  /** How many items an index holds. */
  public long count(String index) {
    return cluster
        .read(
            client ->
                client.count(
                    request ->
                        request
                            .index(alias(index))
                            .query(
                                query ->
                                    query.exists(exists -> exists.field(Documents.TYPE_FIELD)))))
        .count();
  }

  void create(String index, TypeMapping mapping) {
    try {
      create(index, mapping, this::withShards);
    } catch (BadInputException refused) {
      if (!String.valueOf(refused.getMessage()).contains("serverless")) {
        throw refused;
      }
      create(index, mapping, UnaryOperator.identity());
    }
  }

  private void create(
      String index, TypeMapping mapping, UnaryOperator<IndexSettings.Builder> more) {
    IndexSettings own =
        more.apply(new IndexSettings.Builder())
            .refreshInterval(time -> time.time("60s"))
            .otherSettings("analysis.analyzer.default.type", JsonData.of(settings.analyzer()))
            .mapping(
                limits -> limits.totalFields(fields -> fields.limit(Long.toString(FIELD_LIMIT))))
            .build();
    cluster.work(
        client ->
            client
                .indices()
                .create(
                    request ->
                        request
                            .index(index)
                            .aliases(alias(index), alias -> alias)
                            .mappings(mapping)
                            .settings(own)));
  }

  private IndexSettings.Builder withShards(IndexSettings.Builder own) {
    own.numberOfShards(Integer.toString(settings.shards()));
    return settings.replicas().isPresent()
        ? own.numberOfReplicas(Integer.toString(settings.replicas().getAsInt()))
        : own.autoExpandReplicas("0-1");
  }

  private static Property unindexed() {
    return Property.of(field -> field.object(object -> object.enabled(false)));
  }

  private static Property term(ColumnType type) {
    return Property.of(
        field ->
            switch (type) {
              case LONG, DATE, TIMESTAMP -> field.long_(number -> number);
              case DOUBLE -> field.double_(number -> number);
              default -> field.keyword(keyword -> keyword);
            });
  }
}
