/** The reads and transactions of the API, written once over table sources and leases. */
@NullMarked
package dev.granary.sql.internal.session;

import org.jspecify.annotations.NullMarked;
