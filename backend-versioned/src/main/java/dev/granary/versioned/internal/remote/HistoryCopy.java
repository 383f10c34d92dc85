package dev.granary.versioned.internal.remote;

import static dev.granary.internal.Names.quote;

import dev.granary.error.CorruptException;
import dev.granary.internal.Names;
import dev.granary.versioned.Transfer;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.ImageMapper.Tag;
import dev.granary.versioned.internal.meta.ImageRow;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Layout;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Adds one repository's images and tags to another's, with all but the rows of their objects. It
 * only adds: where the two disagree, the receiver keeps what it has.
 */
public final class HistoryCopy {
  private final History from;
  private final History to;
  private final List<String> kept = new ArrayList<>();

  HistoryCopy(History from, History to) {
    this.from = from;
    this.to = to;
  }

  /** Makes objects known, parents first, with their external locations. */
  public static void objects(MetaTables source, MetaTables target, List<ObjectRow> objects) {
    for (ObjectRow object : objects) {
      if (target.objects().find(Hashes.checked(object.id())) == null) {
        Layout.parse(object.layout());
        target.objects().add(object.absentAs(target.objects().nextNumber()));
      }
      source
          .objects()
          .locations(object.id())
          .forEach(location -> target.objects().addLocation(object.id(), location));
    }
  }

  Transfer run() {
    from.head();
    Set<String> known =
        to.meta().objects().neededBy(to.repository()).stream()
            .filter(ObjectRow::present)
            .map(ObjectRow::id)
            .collect(Collectors.toSet());
    objects(
        from.meta(),
        to.meta(),
        from.meta().objects().neededBy(from.repository()).stream()
            .filter(object -> !known.contains(object.id()))
            .toList());
    long images = images();
    return new Transfer(images, tags(), 0, 0, kept);
  }

  private long images() {
    Map<String, String> contents = new HashMap<>();
    to.meta().images().all(to.repository()).forEach(row -> contents.put(row.id(), row.content()));
    Set<String> definitions = new HashSet<>();
    long added = 0;
    for (ImageRow row : from.meta().images().all(from.repository())) {
      String content = contents.get(Hashes.checked(row.id()));
      if (content != null) {
        if (!content.equals(row.content())) {
          kept.add(
              "Image "
                  + Hashes.brief(row.id())
                  + " has other tables on the two sides, and stays as the receiver has it.");
        }
        continue;
      }
      // A SGFile's step gives an image its id, which then cannot be checked.
      if ((row.provenance() == null && !row.id().equals(row.naturalId()))
          || row.parentIds().isEmpty()
          || !contents.keySet().containsAll(row.parentIds())) {
        throw new CorruptException(
            "Image %s of repository %s does not match its id or its parents."
                .formatted(Hashes.brief(row.id()), quote(from.repository())));
      }
      Tree tree = from.tree(row.id());
      Stream.concat(
              Stream.of(tree.shared()), tree.tables().values().stream().map(Tree.Entry::definition))
          .filter(definitions::add)
          .forEach(id -> to.meta().copyDefinition(id, from.meta()));
      to.add(row, tree);
      contents.put(row.id(), row.content());
      added++;
    }
    return added;
  }

  private long tags() {
    Map<String, Tag> own = new HashMap<>();
    to.tags().forEach(tag -> own.put(Names.fold(tag.name()), tag));
    long added = 0;
    for (Tag tag : from.tags()) {
      Tag other = own.putIfAbsent(Names.fold(Names.check("tag", tag.name())), tag);
      if (other == null) {
        to.meta().images().addTag(to.repository(), tag.name(), tag.image(), tag.created());
        added++;
      } else if (!other.image().equals(tag.image()) || !other.name().equals(tag.name())) {
        kept.add(
            "Tag %s stays at image %s, although the sender has it at %s."
                .formatted(
                    quote(other.name()), Hashes.brief(other.image()), Hashes.brief(tag.image())));
      }
    }
    return added;
  }
}
