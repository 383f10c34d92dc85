/** Plans a schema change as steps, for which each engine has its DDL. */
@NullMarked
package dev.granary.sql.internal.schema;

import org.jspecify.annotations.NullMarked;
