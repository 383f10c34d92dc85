package dev.granary.temporal.graph;

import com.google.common.collect.Lists;
import com.typesafe.config.Config;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import java.util.List;

/**
 * The entities of a kind of graph.
 *
 * @param entities the first is the root
 */
public record GraphSchema(List<Entity> entities) {
  public GraphSchema {
    entities = List.copyOf(entities);
    if (entities.isEmpty()) {
      throw new BadInputException("A graph schema needs a root entity.");
    }
    Names.checkDistinct("entity", entities.stream().map(Entity::name).toList());
  }

  public static GraphSchema of(Entity root, Entity... others) {
    return new GraphSchema(Lists.asList(root, others));
  }

  /** Reads a schema in HOCON, as the manual describes it. A fault in it is bad configuration. */
  public static GraphSchema of(Config config) {
    return SchemaConfig.read(config);
  }

  public Entity root() {
    return entities.get(0);
  }
}
