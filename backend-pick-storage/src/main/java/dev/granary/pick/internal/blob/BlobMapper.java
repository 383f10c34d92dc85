package dev.granary.pick.internal.blob;

import dev.granary.pick.Blobs;
import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import java.util.UUID;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.jspecify.annotations.Nullable;

/** The records of blobs, and the content of those that are kept in the database. */
public interface BlobMapper {
  Mappers<BlobMapper> MAPPERS = new Mappers<>(BlobMapper.class);

  String COLUMNS =
      "SELECT id::text, item::text, name, media_type, size, sha256, storage FROM _granary.blobs";

  /** A blob, and the name of the storage that has it. */
  record BlobRow(
      String id,
      String item,
      String name,
      String mediaType,
      long size,
      String sha256,
      String storage) {
    Blobs.Blob toBlob() {
      return new Blobs.Blob(
          UUID.fromString(id), UUID.fromString(item), name, mediaType, size, sha256);
    }
  }

  @Insert(
      """
      INSERT INTO _granary.blobs (id, item, name, media_type, storage, state)
      VALUES (#{id}::uuid, #{item}::uuid, #{name}, #{mediaType}, #{storage}, 'writing')
      """)
  void begin(String id, String item, String name, String mediaType, String storage);

  @Update(
      "UPDATE _granary.blobs SET state = 'stored', size = #{size}, sha256 = #{sha256} WHERE id ="
          + " #{id}::uuid AND state = 'writing'")
  int complete(String id, long size, String sha256);

  @Select(COLUMNS + " WHERE id = #{id}::uuid AND state = 'stored'")
  @Nullable BlobRow find(String id);

  @Select(COLUMNS + " WHERE item = #{item}::uuid AND state = 'stored' ORDER BY started")
  List<BlobRow> list(String item);

  @Update("UPDATE _granary.blobs SET state = 'doomed' WHERE id = #{id}::uuid AND state = #{state}")
  int doom(String id, String state);

  /** Dooms those whose writer must have died. */
  @Update(
      "UPDATE _granary.blobs SET state = 'doomed' WHERE state = 'writing' AND started < now() -"
          + " interval '1 day'")
  void doomAbandoned();

  @Select(COLUMNS + " WHERE state = 'doomed'")
  List<BlobRow> doomed();

  @Delete("DELETE FROM _granary.blobs WHERE id = #{id}::uuid")
  void remove(String id);

  @Insert("INSERT INTO _granary.blob_parts VALUES (#{id}::uuid, #{number}, #{content})")
  void addPart(String id, int number, byte[] content);

  /** A piece of a blob's content. */
  @SuppressWarnings("ArrayRecordComponent") // It only carries the array out of MyBatis.
  record Part(byte[] content) {}

  @Select("SELECT content FROM _granary.blob_parts WHERE blob = #{id}::uuid AND number = #{number}")
  @Nullable Part part(String id, int number);

  @Delete("DELETE FROM _granary.blob_parts WHERE blob = #{id}::uuid")
  void removeParts(String id);
}
