/**
 * Decides which datastore answers a read, and makes sure that an answer of Elasticsearch was
 * current.
 */
@NullMarked
package dev.granary.pick.internal.route;

import org.jspecify.annotations.NullMarked;
