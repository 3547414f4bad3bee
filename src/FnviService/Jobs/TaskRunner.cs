using Fnvi.Core.Studies.Pipeline;
using FnviService.Storage;
using Hangfire;
using Microsoft.EntityFrameworkCore;
using Polly;
using Polly.Retry;

namespace FnviService.Jobs;

/// <summary>
/// What Hangfire runs. It delivers a task at least once and is told only ids; the state lives in our tables. A
/// delivery claims its task's row, has <see cref="TaskWork"/> do it, and ends in one of five ways:
/// <list type="bullet">
/// <item>The work is stored, which removes the row.</item>
/// <item>The row is gone: the job was canceled, or another delivery came first. Nothing is left to do.</item>
/// <item>It stores a checkpoint while other jobs wait, and is queued again behind them.</item>
/// <item>The process is stopping. The claim is taken back, and Hangfire delivers the task again.</item>
/// <item>The work throws again and again, or keeps killing its worker. The job fails, and says why.</item>
/// </list>
/// Queued tasks name this class and its method, so neither may be renamed.
/// </summary>
internal sealed partial class TaskRunner(
    Database database,
    Lifecycle lifecycle,
    TaskWork work,
    RunningTasks running,
    ILogger<TaskRunner> logger
)
{
    // The work is deterministic, so an error that comes a third time is no accident.
    private const int MostAttempts = 3;

    // Far more than restarts and upgrades explain; but a task that exhausts memory must not go round for ever.
    private const int MostStarts = 8;

    [AutomaticRetry(Attempts = 0, LogEvents = false)]
    [JobDisplayName("Job {0}, task {1}")]
    public void Run(Guid jobId, int index, CancellationToken shutdown)
    {
        var outage = new OutageRetry(jobId, logger, shutdown);
        if (outage.Run(() => Claim(jobId, index)) is not var (job, task))
        {
            return;
        }

        using RunningTask current = running.Track(jobId, index, shutdown);
        try
        {
            if (Perform(job, task, current) is { } fault)
            {
                outage.Run(() => lifecycle.Stop(job, JobState.Failed, fault));
            }
        }
        catch (OperationCanceledException) when (!shutdown.IsCancellationRequested)
        {
            // The row is gone, or the task has let others go first.
        }
        catch (OperationCanceledException)
        {
            // An orderly stop is not the task's fault.
            try
            {
                CountStart(jobId, index, -1);
            }
            catch (Exception error) when (Database.IsAway(error))
            {
                // A process that is stopping cannot wait.
            }

            throw new OperationCanceledException(shutdown);
        }
    }

    // Null on success, or else what went wrong.
    private string? Perform(Job job, JobTask task, RunningTask current)
    {
        string failed = task.Index == JobTask.Planning ? "Planning failed." : $"Tile {task.Index} failed.";
        if (task.Starts > MostStarts)
        {
            return $"{failed} Workers stopped {MostStarts} times in the middle of it, perhaps for lack of memory.";
        }

        var outage = new OutageRetry(job.Id, logger, current.Token);
        try
        {
            return Attempts(task, outage).Execute(() => work.Do(new(job, task, current, outage)));
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // PostgreSQL's text cannot hold a NUL.
            Exception cause = error.GetBaseException();
            return $"{failed} It threw {MostAttempts} times. "
                + $"{cause.GetType().Name}: {cause.Message.Replace('\0', ' ')}";
        }
    }

    private ResiliencePipeline Attempts(JobTask task, OutageRetry outage)
    {
        var options = new RetryStrategyOptions
        {
            MaxRetryAttempts = MostAttempts - 1,
            Delay = TimeSpan.Zero,
            ShouldHandle = attempt =>
            {
                if (attempt.Outcome.Exception is not { } error || error is OperationCanceledException)
                {
                    return PredicateResult.False();
                }

                // Work on a job that has just been deleted may throw anything.
                if (!outage.Run(() => IsWanted(task)))
                {
                    throw new OperationCanceledException();
                }

                LogTaskFailed(error, task.JobId, task.Index, attempt.AttemptNumber + 1, MostAttempts);
                return PredicateResult.True();
            },
        };
        return new ResiliencePipelineBuilder().AddRetry(options).Build();
    }

    private (Job, JobTask)? Claim(Guid jobId, int index)
    {
        if (CountStart(jobId, index, 1) is not { } task)
        {
            return null;
        }

        using FnviDb db = database.Open();
        Job? job = db
            .Jobs.AsNoTracking()
            .FirstOrDefault(row => row.Id == jobId && row.EngineVersion == Study.EngineVersion);
        return job is null ? null : (job, task);
    }

    private JobTask? CountStart(Guid jobId, int index, int change)
    {
        using FnviDb db = database.Open();
        return db
            .Tasks.FromSql(
                $"""
                UPDATE fnvi.tasks SET starts = starts + {change}
                WHERE job_id = {jobId} AND index = {index}
                RETURNING job_id, index, queue, hangfire_id, starts, completed, seen_at
                """
            )
            .AsNoTracking()
            .AsEnumerable()
            .SingleOrDefault();
    }

    private bool IsWanted(JobTask task)
    {
        using FnviDb db = database.Open();
        return db.Tasks.Any(row => row.JobId == task.JobId && row.Index == task.Index);
    }

    [LoggerMessage(LogLevel.Error, "Job {JobId}: task {Index} threw on attempt {Attempt} of {Attempts}.")]
    private partial void LogTaskFailed(Exception error, Guid jobId, int index, int attempt, int attempts);
}
