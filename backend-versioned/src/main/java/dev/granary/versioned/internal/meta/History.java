package dev.granary.versioned.internal.meta;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import dev.granary.versioned.Branch;
import dev.granary.versioned.Image;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.meta.BranchMapper.BranchRow;
import dev.granary.versioned.internal.meta.ImageMapper.TableRow;
import dev.granary.versioned.internal.meta.ImageMapper.Tag;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The images, branches and tags of one repository, in one transaction. */
public final class History {
  public static final String HEAD = "HEAD";
  public static final String LATEST = "latest";

  private static final Pattern ANCESTOR = Pattern.compile("(?s)(.+)~(\\d{0,9})");
  private static final Pattern PREFIX = Pattern.compile("[0-9a-fA-F]{4,64}");

  private final MetaTables meta;
  private final String repository;

  public History(MetaTables meta, String repository) {
    this.meta = meta;
    this.repository = repository;
  }

  /** Refuses a name that cannot be a schema's of the user. */
  public static String checkName(String repository) {
    Names.check("repository", repository);
    if (repository.startsWith("pg_")
        || repository.startsWith(Database.OWN_SCHEMA)
        || repository.equals("information_schema")
        || repository.equals("$user")) {
      throw new BadInputException(
          "The name "
              + quote(repository)
              + " is kept for the system. Choose another for the repository.");
    }
    return repository;
  }

  public MetaTables meta() {
    return meta;
  }

  public String repository() {
    return repository;
  }

  public boolean exists() {
    return Names.isValid(repository) && meta.repositories().head(repository) != null;
  }

  /** Makes the repository, with its empty image, unless it exists. */
  public void create() {
    if (!exists()) {
      List<String> names = new ArrayList<>(meta.repositories().names());
      names.add(checkName(repository));
      Names.checkDistinct("repository", names);
      meta.repositories().add(repository, Image.EMPTY_ID);
      Tree empty = new Tree(new TreeMap<>(), meta.store(SchemaObjects.NOTHING), Map.of());
      add(ImageRow.of(List.of(), "", Instant.EPOCH, "", null, empty).withId(Image.EMPTY_ID), empty);
      branches().move(Branch.FIRST, Image.EMPTY_ID);
    }
  }

  public boolean hasSchema() {
    return !meta.texts("SELECT 1 FROM pg_catalog.pg_namespace WHERE nspname = ?::name", repository)
        .isEmpty();
  }

  public void createSchema() {
    if (!hasSchema()) {
      meta.connection().executeOnce("CREATE SCHEMA IF NOT EXISTS " + Sql.quote(repository));
    }
  }

  /**
   * Waits for other changes of the repository. If one has committed, the transaction starts again.
   */
  public void lock() {
    if (!Names.isValid(repository) || meta.repositories().lock(repository) == 0) {
      throw missing();
    }
  }

  public String head() {
    String head = Names.isValid(repository) ? meta.repositories().head(repository) : null;
    if (head == null) {
      throw missing();
    }
    return head;
  }

  public boolean has(String id) {
    return meta.images().find(repository, id) != null;
  }

  /** The id of the image that a ref names. */
  public String resolve(String ref) {
    String head = head();
    if (ref.equals(HEAD)) {
      return head;
    }
    if (ref.equals(LATEST)) {
      return meta.images().newest(repository);
    }
    Map<String, String> named = new HashMap<>();
    List<BranchRow> branches = branches().all();
    branches.forEach(branch -> named.put(branch.ref(), branch.image()));
    tags().forEach(tag -> named.put(tag.name(), tag.image()));
    branches.stream()
        .filter(branch -> branch.remote().isEmpty())
        .forEach(branch -> named.put(branch.name(), branch.image()));
    if (named.containsKey(ref)) {
      return named.get(ref);
    }
    Matcher ancestor = ANCESTOR.matcher(ref);
    if (ancestor.matches()) {
      return ancestor(
          ref,
          resolve(ancestor.group(1)),
          ancestor.group(2).isEmpty() ? 1 : Integer.parseInt(ancestor.group(2)));
    }
    if (ref.matches("0{1,64}")) {
      return Image.EMPTY_ID;
    }
    List<String> found =
        PREFIX.matcher(ref).matches()
            ? meta.images().startingWith(repository, ref.toLowerCase(Locale.ROOT))
            : List.of();
    if (found.size() > 1) {
      throw new BadInputException(
          "Several images start with %s: %s. Give more digits."
              .formatted(quote(ref), quote(Lists.transform(found, Hashes::brief))));
    }
    return found.stream()
        .findFirst()
        .orElseThrow(
            () ->
                new NotFoundException(
                    "Repository %s has no branch, tag or image %s. %s"
                        .formatted(
                            quote(repository),
                            quote(ref),
                            Names.suggest(
                                ref,
                                Stream.concat(Stream.of(HEAD, LATEST), named.keySet().stream())
                                    .toList()))));
  }

  public ImageRow row(String id) {
    ImageRow row = meta.images().find(repository, id);
    if (row == null) {
      throw new NotFoundException(
          "Repository %s has no image %s.".formatted(quote(repository), Hashes.brief(id)));
    }
    return row;
  }

  public Image image(String id) {
    return describe(List.of(row(id))).get(0);
  }

  public Tree tree(String id) {
    ImageRow row = row(id);
    SortedMap<String, Tree.Entry> tables = new TreeMap<>(Text::compare);
    meta.images()
        .tables(repository, id)
        .forEach(
            table ->
                tables.put(
                    table.name(),
                    new Tree.Entry(
                        table.definition(), table.object(), Lineage.parse(table.lineage()))));
    Tree tree = new Tree(tables, row.shared(), sequenceValues(row.sequenceValues()));
    if (!tree.id().equals(row.content())) {
      throw new CorruptException(
          "The list of tables of image %s in repository %s is damaged."
              .formatted(Hashes.brief(id), quote(repository)));
    }
    return tree;
  }

  /** Reads a JSON object of numbers. */
  public static Map<String, Long> sequenceValues(String json) {
    Map<String, Long> values = new HashMap<>();
    if (Json.parse(json).value() instanceof Map<?, ?> members) {
      members.forEach(
          (name, value) -> values.put(name.toString(), ((BigDecimal) value).longValueExact()));
    }
    return values;
  }

  public List<Image> log(String id) {
    Set<String> wanted = new HashSet<>(Set.of(id));
    List<ImageRow> rows = new ArrayList<>();
    for (ImageRow row : Lists.reverse(meta.images().all(repository))) {
      if (wanted.contains(row.id()) && !row.id().equals(Image.EMPTY_ID)) {
        rows.add(row);
        wanted.addAll(row.parentIds());
      }
    }
    return describe(rows);
  }

  public List<Image> all() {
    head();
    return describe(
        Lists.reverse(meta.images().all(repository)).stream()
            .filter(row -> !row.id().equals(Image.EMPTY_ID))
            .sorted(Comparator.comparing(ImageRow::created).reversed())
            .toList());
  }

  public void add(ImageRow row, Tree tree) {
    meta.images().add(repository, row);
    List<TableRow> tables =
        tree.tables().entrySet().stream()
            .map(
                table ->
                    new TableRow(
                        table.getKey(),
                        table.getValue().definition(),
                        table.getValue().object(),
                        table.getValue().lineage().text()))
            .toList();
    meta.images().addTables(repository, row.id(), Json.of(tables).text());
  }

  public Branches branches() {
    return new Branches(this);
  }

  public List<Tag> tags() {
    return meta.images().tags(repository);
  }

  /** Adds a tag whose name has been checked. */
  public Tag tag(String name, String id) {
    meta.images().addTag(repository, name, id, meta.images().now());
    return tags().stream().filter(tag -> tag.name().equals(name)).findFirst().orElseThrow();
  }

  private String ancestor(String ref, String start, int steps) {
    String id = start;
    for (int step = 0; step < steps; step++) {
      List<String> parents = row(id).parentIds();
      if (parents.isEmpty()) {
        throw new NotFoundException(
            "Repository %s has no image %s: its first parents end after %s of them."
                .formatted(quote(repository), quote(ref), step));
      }
      id = parents.get(0);
    }
    return id;
  }

  private List<Image> describe(List<ImageRow> rows) {
    Map<String, List<String>> tags =
        tags().stream()
            .collect(
                Collectors.groupingBy(
                    Tag::image, Collectors.mapping(Tag::name, Collectors.toList())));
    Map<String, List<String>> branches =
        branches().all().stream()
            .collect(
                Collectors.groupingBy(
                    BranchRow::image, Collectors.mapping(BranchRow::ref, Collectors.toList())));
    return rows.stream()
        .map(
            row ->
                new Image(
                    row.id(),
                    row.parentIds(),
                    row.author(),
                    row.created(),
                    row.message(),
                    tags.getOrDefault(row.id(), List.of()),
                    branches.getOrDefault(row.id(), List.of()),
                    Optional.ofNullable(row.provenance())))
        .toList();
  }

  private NotFoundException missing() {
    return new NotFoundException(
        "There is no repository %s. %s"
            .formatted(quote(repository), Names.suggest(repository, meta.repositories().names())));
  }
}
