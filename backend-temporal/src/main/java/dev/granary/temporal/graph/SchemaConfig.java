package dev.granary.temporal.graph;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigUtil;
import com.typesafe.config.ConfigValue;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.spi.Settings;
import dev.granary.temporal.Temporal;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a graph schema in HOCON. */
final class SchemaConfig {
  private static final List<String> ENTITY_KEYS =
      List.of(
          "key",
          "fields",
          "required",
          "no-history",
          "external-id",
          "within-parent",
          "absent",
          "start",
          "inherit-start",
          "end",
          "before-end",
          "relations");
  private static final List<String> KINDS =
      Stream.of(Relation.Kind.values()).map(SchemaConfig::spelled).toList();

  private SchemaConfig() {}

  static GraphSchema read(Config given) {
    try {
      Config config = given.resolve();
      checkKeys(config, List.of("root", "entities"));
      String root = config.getString("root");
      ConfigObject entities = config.getObject("entities");
      if (!entities.containsKey(root)) {
        throw Settings.invalid(config, "root", Names.suggest(root, entities.keySet()));
      }
      Map<String, Entity> all = new LinkedHashMap<>();
      Stream.concat(Stream.of(root), names(entities).stream())
          .distinct()
          .forEach(name -> all.put(name, entity(name, entities.toConfig().getConfig(path(name)))));
      names(entities)
          .forEach(
              name ->
                  all.computeIfPresent(
                      name,
                      (same, entity) ->
                          withRelations(entity, entities.toConfig().getConfig(path(name)), all)));
      return new GraphSchema(List.copyOf(all.values()));
    } catch (ConfigException wrong) {
      throw new BadConfigurationException(
          "The graph schema is not valid. " + wrong.getMessage(), wrong);
    }
  }

  private static Entity entity(String name, Config config) {
    checkKeys(config, ENTITY_KEYS);
    Entity entity = Entity.of(name).externalId(texts(config, "external-id").toArray(String[]::new));
    List<String> fields = config.hasPath("fields") ? names(config.getObject("fields")) : List.of();
    for (String key : List.of("required", "no-history")) {
      texts(config, key).stream()
          .filter(field -> !fields.contains(field))
          .forEach(
              field -> {
                throw Settings.invalid(config, key, "There is no field " + quote(field) + ".");
              });
    }
    for (String field : fields) {
      Column column =
          Column.of(
              field,
              ColumnType.valueOf(
                  choice(
                          config.getConfig("fields"),
                          path(field),
                          Stream.of(ColumnType.values()).map(ColumnType::toString).toList())
                      .toUpperCase(Locale.ROOT)));
      column = texts(config, "required").contains(field) ? column.required() : column;
      entity =
          entity.field(
              texts(config, "no-history").contains(field)
                  ? column.annotate(Temporal.HISTORY_ANNOTATION, Json.of(false))
                  : column);
    }
    entity = config.hasPath("key") ? entity.key(config.getString("key")) : entity;
    entity = flag(config, "within-parent") ? entity.withinParent() : entity;
    entity = flag(config, "inherit-start") ? entity.inheritStart() : entity;
    entity =
        config.hasPath("absent")
                && choice(config, "absent", List.of("clear", "keep")).equals("keep")
            ? entity.keepAbsent()
            : entity;
    entity = config.hasPath("start") ? entity.startsAt(config.getString("start")) : entity;
    if (config.hasPath("before-end") && !config.hasPath("end")) {
      throw Settings.invalid(config, "before-end", "Name the end field too.");
    }
    return config.hasPath("end")
        ? entity.endsAt(
            config.getString("end"),
            config.hasPath("before-end")
                ? values(config.getConfig("before-end"), entity)
                : Row.of())
        : entity;
  }

  private static Entity withRelations(Entity plain, Config config, Map<String, Entity> all) {
    Entity entity = plain;
    for (String name :
        config.hasPath("relations") ? names(config.getObject("relations")) : List.<String>of()) {
      Config own = config.getConfig("relations").getConfig(path(name));
      checkKeys(own, Stream.concat(KINDS.stream(), Stream.of("by", "missing", "mark")).toList());
      List<Relation.Kind> kinds =
          Stream.of(Relation.Kind.values()).filter(kind -> own.hasPath(spelled(kind))).toList();
      if (kinds.size() != 1 || (own.hasPath("missing") && own.hasPath("mark"))) {
        throw Settings.invalid(
            config.getConfig("relations"),
            path(name),
            "Give one of " + String.join(", ", KINDS) + ", and at most one of missing and mark.");
      }
      Relation relation =
          Relation.of(
              name, kinds.get(0), choice(own, spelled(kinds.get(0)), List.copyOf(all.keySet())));
      relation = own.hasPath("by") ? relation.by(own.getString("by")) : relation;
      if (own.hasPath("mark")) {
        relation =
            relation.whenMissing(
                Missing.mark(
                    values(own.getConfig("mark"), requireNonNull(all.get(relation.target())))));
      } else if (own.hasPath("missing")) {
        relation =
            relation.whenMissing(
                choice(own, "missing", List.of("keep", "end")).equals("end")
                    ? Missing.end()
                    : Missing.keep());
      }
      entity = entity.has(relation);
    }
    return entity;
  }

  /** A value is read as its field's type if the schema declares that. */
  private static Row values(Config config, Entity entity) {
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    for (String name : names(config.root())) {
      Optional<Column> field =
          entity.fields().stream().filter(column -> column.name().equals(name)).findFirst();
      try {
        values.put(
            name,
            config.getIsNull(path(name))
                ? null
                : field.isPresent()
                    ? field.get().type().parse(config.getString(path(name)))
                    : config.getAnyRef(path(name)));
      } catch (BadInputException wrong) {
        throw Settings.invalid(config, path(name), String.valueOf(wrong.getMessage()));
      }
    }
    return Row.from(values);
  }

  /** In the order of their lines, which HOCON does not keep. */
  private static List<String> names(ConfigObject object) {
    return object.entrySet().stream()
        .sorted(
            Comparator.comparing(
                    (Map.Entry<String, ConfigValue> member) ->
                        member.getValue().origin().lineNumber())
                .thenComparing(Map.Entry::getKey))
        .map(Map.Entry::getKey)
        .toList();
  }

  private static void checkKeys(Config config, List<String> known) {
    config
        .root()
        .forEach(
            (key, value) -> {
              if (!known.contains(key)) {
                throw new BadConfigurationException(
                    "%s: A graph schema has no key %s here. %s"
                        .formatted(Settings.origin(value), quote(key), Names.suggest(key, known)));
              }
            });
  }

  private static String choice(Config config, String key, List<String> choices) {
    if (!choices.contains(config.getString(key))) {
      throw Settings.invalid(config, key, "Give one of " + String.join(", ", choices) + ".");
    }
    return config.getString(key);
  }

  /** A list, or one text. */
  private static List<String> texts(Config config, String key) {
    return !config.hasPath(key)
        ? List.of()
        : config.getAnyRef(key) instanceof List
            ? config.getStringList(key)
            : List.of(config.getString(key));
  }

  private static boolean flag(Config config, String key) {
    return config.hasPath(key) && config.getBoolean(key);
  }

  private static String path(String name) {
    return ConfigUtil.joinPath(name);
  }

  private static String spelled(Relation.Kind kind) {
    return kind.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
