package dev.granary.pick.internal.type;

import dev.granary.error.LimitExceededException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Definitions;
import dev.granary.pick.Embed;
import dev.granary.schema.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Converts between what a user declares, what is stored, and what the present definitions make of
 * that.
 */
public final class StoredEmbeds {
  private static final int MAX_DEPTH = 10;

  private StoredEmbeds() {}

  /** Checks a declaration. */
  public static List<StoredEmbed> of(Schema schema, ItemType type, List<Embed> embeds) {
    return of(schema, type, embeds, 1);
  }

  /** The declaration under the present names. */
  public static List<Embed> embeds(Schema schema, ItemType type, List<StoredEmbed> steps) {
    List<Embed> embeds = new ArrayList<>();
    for (StoredEmbed step : steps) {
      resolve(schema, type, step)
          .ifPresent(
              node ->
                  embeds.add(
                      new Embed(
                          step.name(),
                          step.reverse() ? Optional.of(node.type().name()) : Optional.empty(),
                          step.reverse() ? node.far() : node.near(),
                          step.selected().isEmpty() ? List.of() : node.shown(),
                          embeds(schema, node.type(), step.steps()))));
    }
    return embeds;
  }

  /** Leaves out steps whose reference has been dropped. */
  static List<ResolvedEmbed> resolve(Schema schema, ItemType type, List<StoredEmbed> steps) {
    return steps.stream().flatMap(step -> resolve(schema, type, step).stream()).toList();
  }

  private static Optional<ResolvedEmbed> resolve(Schema schema, ItemType type, StoredEmbed step) {
    ItemType target = schema.find(step.target()).orElse(null);
    if (target == null) {
      return Optional.empty();
    }
    List<String> near = type.columns(step.near());
    List<String> far = target.columns(step.far());
    boolean declared =
        near.size() == step.near().size()
            && (step.reverse()
                ? declares(target, Reference.of(far, type.name(), near))
                : declares(type, Reference.of(near, target.name(), far)));
    if (!declared) {
      return Optional.empty();
    }
    List<String> selected = target.columns(step.selected());
    List<String> shown =
        target.table().shape().columns().stream()
            .filter(
                column ->
                    step.selected().isEmpty()
                        || selected.contains(column)
                        || target.table().keyColumns().contains(column))
            .toList();
    return Optional.of(
        new ResolvedEmbed(
            step.name(),
            step.reverse(),
            target,
            near,
            far,
            shown,
            resolve(schema, target, step.steps())));
  }

  private static List<StoredEmbed> of(Schema schema, ItemType type, List<Embed> embeds, int depth) {
    if (!embeds.isEmpty() && depth > MAX_DEPTH) {
      throw new LimitExceededException("A view embeds at most " + MAX_DEPTH + " levels.");
    }
    List<StoredEmbed> steps = new ArrayList<>();
    for (Embed embed : embeds) {
      Names.check("field", embed.name());
      boolean reverse = embed.children().isPresent();
      ItemType holder = embed.children().map(schema::type).orElse(type);
      Reference reference =
          Definitions.onlyReference(holder.table(), embed.columns(), reverse ? type.name() : null);
      ItemType target = reverse ? holder : schema.type(reference.target());
      steps.add(
          new StoredEmbed(
              embed.name(),
              reverse,
              target.id(),
              type.numbers(reverse ? reference.targetColumns() : reference.columns()),
              target.numbers(reverse ? reference.columns() : reference.targetColumns()),
              target.numbers(embed.selected()),
              of(schema, target, embed.embeds(), depth + 1)));
    }
    return steps;
  }

  private static boolean declares(ItemType type, Reference reference) {
    return type.table().references().stream()
        .anyMatch(own -> own.equals(reference.onDelete(own.onDelete())));
  }
}
