using System.Collections.Concurrent;
using LineController.Core.Live;
using LineController.Service.Infrastructure;
using LineController.Service.Signals;
using Microsoft.Extensions.Logging;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// Signals and permits in the memory of one device, or of several behind one gateway. One loop makes every request: it
/// polls at the interval, and writes a permit as soon as the connection is free. Each source has a loop and a
/// connection of its own, so none waits for another.
/// </summary>
internal sealed class PolledSource : SignalSource
{
    // While nothing answers, it is asked no more often than this.
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(500);

    private readonly DeviceSettings settings;
    private readonly SharedBridge bridge;
    private readonly TimeProvider time;
    private readonly ILogger logger;
    private readonly DeviceConnection connection;
    private readonly MemoryWriter writer;
    private readonly ReadBackWatch readBack;
    private readonly PermitMailbox mailbox = new();
    private readonly ConcurrentDictionary<Tag, bool> isReadableByTarget = new();

    private List<PolledUnit> units = [];
    private volatile string? problem = "It has not connected yet.";

    public PolledSource(DeviceSettings settings, SharedBridge bridge, TimeProvider time, ILogger logger)
        : base(settings.Name)
    {
        this.settings = settings;
        this.bridge = bridge;
        this.time = time;
        this.logger = logger;
        connection = new DeviceConnection(settings, bridge);
        writer = new MemoryWriter(connection, WriteProblems);
        readBack = new ReadBackWatch(time);
    }

    public override string? Problem => problem;

    public override void Write(IReadOnlyList<TagWrite> permit, TimeSpan timeToLive) =>
        mailbox.Post(new WaitingPermit(permit, timeToLive, time.GetUtcNow() + Decision.LongestDelay(timeToLive)));

    public override Delivery DeliveryTo(Tag tag) =>
        readBack.Judge(tag, "Does the PLC, or another client, write there too?");

    // Neither protocol can be asked whether an address may be written.
    public override PermitTarget? DescribeTarget(Tag tag) =>
        isReadableByTarget.GetValueOrDefault(tag)
            ? new PermitTarget(((MemoryTag)tag).Layout.Type, IsWritable: null)
            : null;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // The variables of permits are polled with the signals, which reads them back.
        var tags = WatchedTags.Union(WrittenTags).Cast<MemoryTag>();
        units = [.. tags.GroupBy(tag => tag.Range.Area.Unit).Select(of => new PolledUnit(of.Key, [.. of], time))];

        await using var use = bridge.Use();
        var startedAt = time.GetTimestamp();
        var dueAt = TimeSpan.Zero;
        while (!stoppingToken.IsCancellationRequested)
        {
            await PollAsync();

            // A poll that is late is not made up for.
            var now = time.GetElapsedTime(startedAt);
            var isAnswering = units.Exists(unit => unit.Problem is null);
            dueAt = isAnswering ? Later(dueAt + settings.Interval, now) : now + RetryInterval;
            await WritePermitsUntilAsync(Task.Delay(dueAt - now, time, stoppingToken));
        }

        await MakeLastWritesAsync();
        await connection.CloseAsync();
    }

    // A flag that paces a machine must not be left on. Each poll shows whether it still is, and is then answered by
    // another write.
    private async Task MakeLastWritesAsync()
    {
        const int MostTries = 3;
        OnStopping?.Invoke();
        for (var tries = 0; tries < MostTries && mailbox.HasPermit.IsCompleted; tries++)
        {
            await WritePermitsAsync();
            foreach (var unit in units.Where(unit => unit.Problem is null))
                Take(await unit.PollAsync(connection, keepsOthersWaiting: false));
        }

        if (mailbox.HasPermit.IsCompleted)
            logger.FlagLeftOn(Name);
    }

    private static TimeSpan Later(TimeSpan first, TimeSpan second) => first > second ? first : second;

    private async Task PollAsync()
    {
        foreach (var unit in units)
        {
            var keepsOthersWaiting = units.Exists(other => other != unit && other.Problem is null);
            Take(await unit.PollAsync(connection, keepsOthersWaiting));
            await WritePermitsAsync();
        }
    }

    private void Take(List<TagReading> readings)
    {
        foreach (var reading in readings.Where(reading => WrittenTags.Contains(reading.Tag)))
        {
            isReadableByTarget[reading.Tag] = reading.Problem is null;
            readBack.NoteRead(reading.Tag, reading.Value);
        }

        var sampling = PresentSampling();
        Deliver(readings.ConvertAll(reading => reading with { Sampling = sampling, IsPolled = true }));
        NoteProblem();
    }

    // A device that takes longer to read than the interval is read back to back. The length is rounded up coarsely, so
    // that this seldom changes.
    private Sampling PresentSampling()
    {
        var step = settings.Interval / 4;
        var length = units.Where(unit => unit.Problem is null).Sum(unit => unit.PollLength / step);
        var roundedLength = Math.Max(Math.Ceiling(length), 1) * step;
        return new Sampling(Later(settings.Interval, roundedLength), SentEvery: roundedLength, QueueSize: 1);
    }

    // Each cause is logged once, and not at every attempt.
    private void NoteProblem()
    {
        var cause = units.Select(unit => unit.Problem).FirstOrDefault(cause => cause is not null);
        if (cause == problem || cause == PolledUnit.NotTriedYet)
            return;

        if (cause is null)
            logger.DeviceAnswers(Name, settings.Endpoint.ToString());
        else
            logger.DeviceFails(Name, cause);
        problem = cause;
    }

    private async Task WritePermitsUntilAsync(Task nextPoll)
    {
        while (await Task.WhenAny(nextPoll, mailbox.HasPermit) != nextPoll)
            await WritePermitsAsync();
    }

    private async Task WritePermitsAsync()
    {
        foreach (var permit in mailbox.TakeAll())
        {
            // A permit for a device that does not answer is dropped, never kept for later.
            var unitId = ((MemoryTag)permit.Fields[0].Tag).Range.Area.Unit;
            if (units.Find(unit => unit.Id == unitId) is { Problem: null } unit)
                await WriteAsync(permit, unit);
        }
    }

    private async Task WriteAsync(WaitingPermit permit, PolledUnit unit)
    {
        try
        {
            await connection.OpenAsync();

            // A variable may be there to be written and not to be read. The device has said that it took the value.
            var written = await writer.WriteAsync(permit) ?? [];
            foreach (var field in written.Where(field => isReadableByTarget.GetValueOrDefault(field.Tag)))
                readBack.NoteWritten(field.Write, field.Value, permit.TimeToLive);
        }
        catch (DeviceException error)
        {
            Take(unit.Fail(error.Message));
        }
    }
}
