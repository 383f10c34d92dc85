package dev.granary.versioned.internal.remote;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.versioned.Transfer;
import dev.granary.versioned.internal.meta.Ancestry;
import dev.granary.versioned.internal.meta.BranchMapper.BranchRow;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Carries branches from one repository to another. A branch only ever moves on to a descendant. */
final class BranchCopy {
  private final History from;
  private final History to;
  private final List<String> kept = new ArrayList<>();
  private long moved;

  BranchCopy(History from, History to) {
    this.from = from;
    this.to = to;
  }

  /**
   * The sender's branches that a push moves. Refuses one that would take images off the receiver's.
   */
  List<BranchRow> ahead() {
    Ancestry here = new Ancestry(from);
    Ancestry there = new Ancestry(to);
    List<BranchRow> ahead = new ArrayList<>();
    for (BranchRow branch : from.branches().own()) {
      String theirs = to.branches().find(branch.name()).map(BranchRow::image).orElse(null);
      if (branch.image().equals(theirs)) {
        continue;
      }
      if (theirs == null || here.leadsTo(theirs, branch.image())) {
        ahead.add(branch);
      } else if (there.leadsTo(branch.image(), theirs)) {
        kept.add(
            "Branch "
                + quote(branch.name())
                + " is further on at the remote, and stays there. Pull to get it.");
      } else {
        throw new BadInputException(
            ("Nothing was pushed: the remote's branch %s has images that yours lacks, so this is no"
                    + " fast-forward. Pull, merge the remote's branch into yours, and push again.")
                .formatted(quote(branch.name())));
      }
    }
    return ahead;
  }

  /** Once the receiver has the images. */
  Transfer push(Transfer sent) {
    ahead().forEach(this::move);
    return after(sent);
  }

  /**
   * Once the receiver has the images. A branch that was deleted there does not come back.
   *
   * @param cloning whether the branch that is checked out may move too
   */
  Transfer pull(String remote, boolean cloning, Transfer received) {
    Ancestry ancestry = new Ancestry(to);
    Set<String> known =
        to.branches().of(remote).stream().map(BranchRow::name).collect(Collectors.toSet());
    for (BranchRow branch : from.branches().own()) {
      BranchRow own = to.branches().find(branch.name()).orElse(null);
      if (own == null
          ? known.contains(branch.name())
          : ancestry.leadsTo(branch.image(), own.image())) {
        continue;
      }
      if (own == null
          || (ancestry.leadsTo(own.image(), branch.image()) && (cloning || !own.checkedOut()))) {
        move(branch);
      } else {
        kept.add(
            "Branch %s stays at image %s. To get the remote's images into it, merge %s."
                .formatted(
                    quote(own.name()),
                    Hashes.brief(own.image()),
                    quote(remote + "/" + own.name())));
      }
    }
    to.branches().track(remote, images(from));
    return after(received);
  }

  /** The images of a repository's own branches, by name. */
  static Map<String, String> images(History history) {
    return history.branches().own().stream()
        .collect(Collectors.toMap(BranchRow::name, BranchRow::image));
  }

  private void move(BranchRow branch) {
    to.branches().move(branch.name(), branch.image());
    moved++;
  }

  private Transfer after(Transfer transfer) {
    return new Transfer(
        transfer.images(),
        transfer.tags(),
        moved,
        transfer.objects(),
        Stream.concat(transfer.kept().stream(), kept.stream()).toList());
  }
}
