package dev.granary.sql.internal.plain;

import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.statement.ValueCodec;
import dev.granary.value.Json;
import java.math.BigDecimal;
import java.sql.CallableStatement;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.time.Instant;
import java.time.LocalDate;
import java.util.UUID;
import javax.sql.DataSource;
import org.apache.ibatis.mapping.Environment;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.SqlSessionFactory;
import org.apache.ibatis.session.SqlSessionFactoryBuilder;
import org.apache.ibatis.transaction.jdbc.JdbcTransactionFactory;
import org.apache.ibatis.type.BaseTypeHandler;
import org.apache.ibatis.type.JdbcType;
import org.jspecify.annotations.Nullable;

/** MyBatis for users' mappers, reading and writing values as the API does. */
public final class UserMappers {
  private UserMappers() {}

  public static SqlSessionFactory factory(DataSource source, ValueCodec codec) {
    Configuration configuration =
        new Configuration(new Environment("granary", new JdbcTransactionFactory(), source));
    register(configuration, codec, ColumnType.DECIMAL, BigDecimal.class);
    register(configuration, codec, ColumnType.DATE, LocalDate.class);
    register(configuration, codec, ColumnType.TIMESTAMP, Instant.class);
    register(configuration, codec, ColumnType.UUID, UUID.class);
    register(configuration, codec, ColumnType.JSON, Json.class);
    return new SqlSessionFactoryBuilder().build(configuration);
  }

  private static <T> void register(
      Configuration configuration, ValueCodec codec, ColumnType type, Class<T> javaType) {
    configuration.getTypeHandlerRegistry().register(javaType, new Handler<>(codec, type, javaType));
  }

  private static final class Handler<T> extends BaseTypeHandler<T> {
    private final ValueCodec codec;
    private final ColumnType type;
    private final Class<T> javaType;

    Handler(ValueCodec codec, ColumnType type, Class<T> javaType) {
      this.codec = codec;
      this.type = type;
      this.javaType = javaType;
    }

    @Override
    public void setNonNullParameter(
        PreparedStatement statement, int index, T value, JdbcType jdbcType) throws SQLException {
      codec.bind(statement, index, type, value);
    }

    @Override
    public @Nullable T getNullableResult(ResultSet result, String column) throws SQLException {
      return getNullableResult(result, result.findColumn(column));
    }

    @Override
    public @Nullable T getNullableResult(ResultSet result, int index) throws SQLException {
      return javaType.cast(codec.read(result, index, type));
    }

    @Override
    public T getNullableResult(CallableStatement call, int index) throws SQLException {
      throw new SQLFeatureNotSupportedException("Read a " + type + " from a result set.");
    }
  }
}
