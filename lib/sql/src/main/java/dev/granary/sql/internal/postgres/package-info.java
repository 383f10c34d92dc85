/** The PostgreSQL dialect: types, values, errors, and the syntax of scripts and of COPY. */
@NullMarked
package dev.granary.sql.internal.postgres;

import org.jspecify.annotations.NullMarked;
