/**
 * The write storage: items, their sheets and history in PostgreSQL. Nothing here knows
 * Elasticsearch.
 */
@NullMarked
package dev.granary.pick.internal.database;

import org.jspecify.annotations.NullMarked;
