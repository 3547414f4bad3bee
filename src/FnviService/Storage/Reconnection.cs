using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace FnviService.Storage;

/// <summary>
/// Ends the other processes' connections just before a migration commits. Workers of release 1.1 and before have
/// prepared statements that say SELECT *, which a new column breaks, and they would blame their jobs. A lost connection
/// they take for a restart of the server, and the statements of a new one wait for the migration's locks.
/// </summary>
internal sealed class Reconnection : DbTransactionInterceptor
{
    public override InterceptionResult TransactionCommitting(
        DbTransaction transaction,
        TransactionEventData eventData,
        InterceptionResult result
    )
    {
        // Those that hold or await the schema's lock are starting, and have prepared nothing.
        using DbCommand command = transaction.Connection!.CreateCommand();
        command.CommandText = $"""
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity
            WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()
                AND application_name = current_setting('application_name')
                AND pid NOT IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND objid = {Database.SchemaLock})
            """;
        command.ExecuteNonQuery();
        return result;
    }
}
