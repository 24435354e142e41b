using System.Collections.Concurrent;
using LineController.Core.Live;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace LineController.Service.Lines;

/// <summary>Where a line's permits go. It must not block: a permit that cannot leave now is dropped, and the next repeat stands in.</summary>
internal interface IPermitSink
{
    void Send(string line, Decision permit);
}

/// <summary>A line's one thread of decisions. Protocol handlers post to it; everyone else reads its <see cref="View"/>.</summary>
internal sealed class LineWorker : BackgroundService
{
    // When this many wait, the newest is dropped. Reports are totals, so the next one makes up for it.
    private const int InboxSize = 10_000;

    // Inputs that share one write to disk.
    private const int MostPerCommit = 256;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    private readonly BlockingCollection<(LineInput Input, TaskCompletionSource<string?>? Receipt)> inbox = new(InboxSize);
    private readonly List<(TaskCompletionSource<string?> Receipt, string? Refusal)> owed = [];
    private readonly LineDesk desk;
    private readonly IPermitSink permits;
    private readonly TimeProvider time;
    private readonly ILogger logger;
    private readonly LogThrottle badMessageLog;
    private volatile LineView view;
    private volatile string? fault;
    private long events, sent, bad, dropped;

    public LineWorker(LineDesk desk, IPermitSink permits, TimeProvider time, ILogger logger)
    {
        (this.desk, this.permits, this.time, this.logger) = (desk, permits, time, logger);
        Id = desk.Line.Layout.Plant.Id;
        badMessageLog = new LogThrottle(time);
        view = LineView.Of(desk.Line);
    }

    public string Id { get; }

    public LineView View => view;

    /// <summary>What a forecast starts from. Null until control has begun.</summary>
    public Outlook? Outlook { get; private set; }

    /// <summary>When the view was last renewed, as a timestamp.</summary>
    public long PublishedAt { get; private set; }

    /// <summary>Why the line is giving no permits, if it is not.</summary>
    public string? Fault => fault;

    /// <summary>The thread of decisions has ended on an error, and only a restart will bring it back.</summary>
    public bool IsDead { get; private set; }

    /// <summary>Since the service started.</summary>
    public LineCounts Counts => new(Interlocked.Read(ref events), Interlocked.Read(ref sent), Interlocked.Read(ref bad), Interlocked.Read(ref dropped));

    /// <summary>False if the inbox is full and the input was dropped.</summary>
    public bool Post(LineInput input)
    {
        if (inbox.TryAdd((input, null)))
            return true;
        Interlocked.Increment(ref dropped);
        return false;
    }

    /// <summary>Ends once the input is in the journal and in the view: with null, or with why it changed nothing.</summary>
    public Task<string?> Submit(LineInput input)
    {
        var receipt = new TaskCompletionSource<string?>(TaskCreationOptions.RunContinuationsAsynchronously);
        return fault is null && inbox.TryAdd((input, receipt)) ? receipt.Task : Task.FromException<string?>(new IOException(fault ?? "The line is overloaded."));
    }

    /// <summary>Counts and logs a message that could not be used.</summary>
    public void Refuse(string source, string cause)
    {
        var count = Interlocked.Increment(ref bad);
        if (badMessageLog.Allows())
            logger.BadMessage(Id, source, cause, count);
    }

    public override void Dispose()
    {
        base.Dispose();
        desk.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.Factory.StartNew(() => Run(stoppingToken), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Run(CancellationToken stopping)
    {
        try
        {
            Decide(stopping);
            // What has come in already is kept, and the snapshot makes the next start quick. No permit goes out for it.
            for (var left = inbox.Count; left > 0 && inbox.TryTake(out var waiting); left--)
                Apply(waiting.Input);
            Apply(new Tick());
            desk.Commit(snapshot: true);
        }
        catch (Exception e)
        {
            // The other lines of this process carry on. This one's PLCs fall back on their own rule.
            (fault, IsDead) = ($"The line has stopped on an error: {e.Message}", true);
            logger.LineFailed(e, Id);
        }
    }

    private void Decide(CancellationToken stopping)
    {
        while (CommitAndSend(stopping))
        {
            (view, Outlook, PublishedAt) = (LineView.Of(desk.Line), Outlook.Of(desk.Line), time.GetTimestamp());
            owed.ForEach(debt => debt.Receipt.SetResult(debt.Refusal));
            owed.Clear();
            var due = desk.Line.NextTick;
            var wait = due is null ? Timeout.Infinite : (int)Math.Clamp((due.Value - desk.Now + 999) / 1_000, 0, int.MaxValue);
            try
            {
                var taken = 0;
                for (; taken < MostPerCommit && inbox.TryTake(out var next, taken == 0 ? wait : 0, stopping); taken++)
                    Apply(next.Input, next.Receipt);
                if (taken == 0 && desk.Now >= due)
                    Apply(new Tick());
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                return;
            }
        }
    }

    private void Apply(LineInput input, TaskCompletionSource<string?>? receipt = null)
    {
        var (notes, refusal) = desk.Apply(input);
        Interlocked.Increment(ref events);
        foreach (var note in notes)
            logger.Note(note.IsWarning ? LogLevel.Warning : LogLevel.Information, Id, note.Subject, note.Text);
        if (receipt is not null)
            owed.Add((receipt, refusal));
        else if (refusal is not null)
            Refuse(input is BufferStatus ? "a buffer" : "a machine", refusal);
    }

    // False if the service is stopping.
    private bool CommitAndSend(CancellationToken stopping)
    {
        while (true)
        {
            try
            {
                var decisions = desk.Commit();
                // Permits that have waited for the disk are out of date. New ones follow from what has come in meanwhile.
                if (fault is not null)
                {
                    (fault, decisions) = (null, []);
                    logger.JournalWritable(Id);
                }
                foreach (var decision in decisions)
                    permits.Send(Id, decision);
                Interlocked.Add(ref sent, decisions.Count);
                return !stopping.IsCancellationRequested;
            }
            catch (SqliteException e)
            {
                if (fault is null)
                    logger.JournalFailed(Id, e.Message);
                fault = $"The journal cannot be written, so no permits are given: {e.Message}";
                if (stopping.WaitHandle.WaitOne(RetryAfter))
                    return false;
            }
        }
    }
}

internal sealed record LineCounts(long Events, long Permits, long BadMessages, long DroppedMessages);
