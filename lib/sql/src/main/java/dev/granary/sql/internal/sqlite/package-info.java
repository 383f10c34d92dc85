/**
 * The SQLite dialect: its types, errors, connections and syntax. The driver is the using backend's
 * dependency.
 */
@NullMarked
package dev.granary.sql.internal.sqlite;

import org.jspecify.annotations.NullMarked;
