package dev.granary.versioned.internal.meta;

import dev.granary.sql.internal.jdbc.Mappers;
import java.time.Instant;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.jspecify.annotations.Nullable;

/** Images with their tables, definitions and tags. */
public interface ImageMapper {
  Mappers<ImageMapper> MAPPERS = new Mappers<>(ImageMapper.class);

  String IMAGES =
      """
      SELECT id, array_to_string(parents, ' '), author, created, message, provenance, content, shared, sequence_values
      FROM _granary.image WHERE repository = #{repository}
      """;

  /** One table of an image. */
  record TableRow(String name, String definition, String object, String lineage) {}

  /** A tag. Its number is never used for another. */
  record Tag(String name, long number, String image, Instant created) {}

  @Select(IMAGES + "AND id = #{id}")
  @Nullable ImageRow find(String repository, String id);

  /** Parents come before their children. */
  @Select(IMAGES + "ORDER BY number")
  List<ImageRow> all(String repository);

  @Select(
      "SELECT id FROM _granary.image WHERE repository = #{repository} ORDER BY created DESC, number"
          + " DESC LIMIT 1")
  String newest(String repository);

  @Select(
      "SELECT id FROM _granary.image WHERE repository = #{repository} AND id >= #{prefix} AND id <"
          + " #{prefix} || 'g' ORDER BY id LIMIT 5")
  List<String> startingWith(String repository, String prefix);

  @Insert(
      """
      INSERT INTO _granary.image (repository, id, parents, author, created, message, provenance, content, shared, sequence_values)
      VALUES (#{repository}, #{row.id}, string_to_array(#{row.parents}, ' '), #{row.author}, #{row.created}, #{row.message},
        #{row.provenance,jdbcType=VARCHAR}, #{row.content}, #{row.shared}, #{row.sequenceValues})\
      """)
  void add(String repository, ImageRow row);

  @Select(
      "SELECT name, definition, object, lineage FROM _granary.image_table WHERE repository ="
          + " #{repository} AND image = #{image}")
  List<TableRow> tables(String repository, String image);

  /** {@code tables} is a JSON array of {@link TableRow}s. */
  @Insert(
      """
      INSERT INTO _granary.image_table
      SELECT #{repository}, #{image}, * FROM json_to_recordset(#{tables}::json) AS given (name text, definition text, object text, lineage text)\
      """)
  void addTables(String repository, String image, String tables);

  @Select("SELECT document FROM _granary.definition WHERE id = #{id}")
  @Nullable String definition(String id);

  @Insert("INSERT INTO _granary.definition VALUES (#{id}, #{document}) ON CONFLICT DO NOTHING")
  void addDefinition(String id, String document);

  @Delete(
      """
      DELETE FROM _granary.definition d
      WHERE NOT EXISTS (SELECT FROM _granary.image_table WHERE definition = d.id)
        AND NOT EXISTS (SELECT FROM _granary.image WHERE shared = d.id)\
      """)
  void removeUnusedDefinitions();

  @Select(
      "SELECT name, number, image, created FROM _granary.tag WHERE repository = #{repository} ORDER"
          + " BY created, number")
  List<Tag> tags(String repository);

  @Select(
      "SELECT count(*) > 0 FROM _granary.tag WHERE repository = #{repository} AND name = #{name}"
          + " AND number = #{number}")
  boolean hasTag(String repository, String name, long number);

  @Insert(
      "INSERT INTO _granary.tag (repository, name, image, created) VALUES (#{repository}, #{name},"
          + " #{image}, #{created})")
  void addTag(String repository, String name, String image, Instant created);

  @Delete("DELETE FROM _granary.tag WHERE repository = #{repository} AND name = #{name}")
  void removeTag(String repository, String name);

  @Select("SELECT clock_timestamp()")
  Instant now();
}
