package dev.granary.versioned.internal.meta;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.versioned.internal.meta.BranchMapper.BranchRow;
import dev.granary.versioned.internal.meta.ImageMapper.Tag;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The branches of one repository, in one transaction. Changes need its lock. */
public final class Branches {
  private static final String OWN = "";

  private final History history;
  private final BranchMapper mapper;
  private final String repository;

  Branches(History history) {
    this.history = history;
    this.mapper = BranchMapper.MAPPERS.on(history.meta().connection());
    this.repository = history.repository();
  }

  /** The repository's own come first. */
  public List<BranchRow> all() {
    return mapper.all(repository);
  }

  public List<BranchRow> own() {
    return of(OWN);
  }

  public List<BranchRow> of(String remote) {
    return all().stream().filter(branch -> branch.remote().equals(remote)).toList();
  }

  public Optional<BranchRow> find(String name) {
    return own().stream().filter(branch -> branch.name().equals(name)).findFirst();
  }

  public Optional<String> checkedOut() {
    return own().stream().filter(BranchRow::checkedOut).map(BranchRow::name).findFirst();
  }

  public void add(String name, String image) {
    Names.checkDistinct(
        "branch or tag",
        Stream.of(
                own().stream().map(BranchRow::name),
                history.tags().stream().map(Tag::name),
                Stream.of(checkName(name)))
            .flatMap(names -> names)
            .filter(other -> Names.fold(other).equals(Names.fold(name)))
            .toList());
    mapper.put(repository, OWN, name, image);
  }

  /** Makes or moves a branch without its tables, so HEAD leaves it if it was checked out. */
  public void move(String name, String image) {
    boolean checkedOut = checkedOut().filter(name::equals).isPresent();
    mapper.put(repository, OWN, checkName(name), image);
    if (checkedOut) {
      place(history.head(), Optional.empty());
    }
  }

  public void remove(String name) {
    BranchRow branch =
        find(name)
            .orElseThrow(
                () ->
                    new NotFoundException(
                        "Repository %s has no branch %s. %s"
                            .formatted(
                                quote(repository),
                                quote(name),
                                Names.suggest(name, Lists.transform(own(), BranchRow::name)))));
    if (branch.checkedOut()) {
      throw new BadInputException(
          "Branch " + quote(name) + " is checked out. Check out another first.");
    }
    mapper.remove(repository, name);
  }

  /** Records where all of a remote's branches stand. */
  public void track(String remote, Map<String, String> images) {
    mapper.forgetRemote(repository, remote);
    images.forEach((name, image) -> mapper.put(repository, remote, checkName(name), image));
  }

  /** Moves HEAD, and with it the branch that is checked out. */
  public void advance(String image) {
    mapper.advance(repository, image);
  }

  /** Moves HEAD alone: onto a branch, or else onto the last one if that is at the same image. */
  public void place(String image, Optional<String> branch) {
    mapper.place(repository, image, branch.orElse(null));
  }

  private static String checkName(String name) {
    if (Set.of(History.HEAD, History.LATEST).contains(Names.check("branch", name))
        || name.contains("~")) {
      throw new BadInputException(
          "A branch cannot be named HEAD or latest, or have a ~ in its name. Choose another name.");
    }
    return name;
  }
}
