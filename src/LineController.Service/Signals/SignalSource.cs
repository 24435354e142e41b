using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;

namespace LineController.Service.Signals;

/// <summary>Reports a message that a source could not read.</summary>
/// <param name="tags">The tags that the message was for.</param>
/// <param name="origin">Where it came from, such as its topic.</param>
internal delegate void UnreadableMessageHandler(IReadOnlyList<Tag> tags, string origin, string cause);

/// <summary>
/// The connection to one source of a site file. It only carries values, and <see cref="MachineSignals"/> says what
/// they mean.
/// </summary>
/// <remarks>
/// A protocol derives from it, and in ExecuteAsync keeps its connection up until it is stopped. It passes the values of
/// <see cref="WatchedTags"/> to <see cref="Deliver"/>, and calls <see cref="FailTags"/> when it can no longer get them.
/// A source that polls delivers every value at every poll, changed or not. One that only hears of changes also calls
/// <see cref="VouchFor"/>.
/// </remarks>
internal abstract class SignalSource(string name) : BackgroundService
{
    private readonly List<Watcher> watchers = [];
    private readonly HashSet<Tag> writtenTags = [];
    private readonly List<TagWrite> trialWrites = [];

    /// <summary>The name of the source in the site file.</summary>
    public string Name { get; } = name;

    /// <summary>Why there is no connection, which is shown as an alarm. It is null while there is one.</summary>
    public abstract string? Problem { get; }

    /// <summary>Says what this service now is to the lines that use the source.</summary>
    public Func<ControlRole> Role { get; set; } = () => ControlRole.Shadow;

    public UnreadableMessageHandler? OnUnreadableMessage { get; set; }

    /// <summary>
    /// A source that can carry flags calls this as it stops, and then makes the writes that it asks for.
    /// </summary>
    public Action? OnStopping { get; set; }

    /// <summary>The tags to read. They are all known by the time that the source is started.</summary>
    protected IEnumerable<Tag> WatchedTags => watchers.SelectMany(watcher => watcher.Tags).Distinct();

    /// <summary>The tags that permits go to. They are all known by the time that the source is started.</summary>
    protected IReadOnlySet<Tag> WrittenTags => writtenTags;

    /// <summary>The widest values that permits will have. Converting them shows a variable that is unfit.</summary>
    protected IReadOnlyList<TagWrite> TrialWrites => trialWrites;

    /// <summary>Why permits cannot be written, by the tag at fault.</summary>
    protected ConcurrentDictionary<Tag, string> WriteProblems { get; } = new();

    /// <summary>
    /// Why the tag cannot be written, which is shown as an alarm. Null if nothing is known against it.
    /// </summary>
    public virtual string? WriteProblem(Tag tag) => WriteProblems.GetValueOrDefault(tag);

    /// <summary>The evidence that what is written to the tag arrives.</summary>
    public virtual Delivery DeliveryTo(Tag tag) => Delivery.Unknown;

    /// <summary>Null if the source cannot tell, or has not found the variable.</summary>
    public virtual PermitTarget? DescribeTarget(Tag tag) => null;

    /// <summary>Asks for the readings of some tags. Call it before the source is started.</summary>
    /// <param name="listener">Gets readings that came together in one call. None at all is a sign of life.</param>
    public void Watch(IEnumerable<Tag> tags, Action<IReadOnlyList<TagReading>> listener) =>
        watchers.Add(new Watcher([.. tags], listener));

    /// <summary>
    /// Announces the tags that permits will go to, with values that they will get. Call it before the source is
    /// started, so that the source can say if they do not exist or cannot hold those.
    /// </summary>
    public void WillWrite(IReadOnlyList<TagWrite> trials)
    {
        trialWrites.AddRange(trials);
        writtenTags.UnionWith(trials.Select(trial => trial.Tag));
    }

    /// <summary>
    /// Writes the fields of one permit in their order. It runs on the line's thread of decisions, so it must not block.
    /// With no connection the permit is dropped, never kept for later.
    /// </summary>
    /// <param name="timeToLive">For how long the permit is valid.</param>
    public abstract void Write(IReadOnlyList<TagWrite> permit, TimeSpan timeToLive);

    /// <summary>Passes readings that came together to whoever watches their tags.</summary>
    protected void Deliver(IReadOnlyList<TagReading> readings)
    {
        foreach (var watcher in watchers)
        {
            var watched = readings.Where(reading => watcher.Tags.Contains(reading.Tag)).ToList();
            if (watched.Count > 0)
                watcher.Listener(watched);
        }
    }

    /// <summary>
    /// Confirms that the last values of some tags still stand. A protocol that reports only changes says nothing of a
    /// machine that stands still, which would otherwise be taken to have gone silent.
    /// </summary>
    protected void VouchFor(Func<Tag, bool> isAlive)
    {
        foreach (var watcher in watchers)
        {
            if (watcher.Tags.Any(isAlive))
                watcher.Listener([]);
        }
    }

    /// <summary>Says that the last values of some tags can no longer be trusted.</summary>
    protected void FailTags(Func<Tag, bool> isAffected, string problem)
    {
        var affected = WatchedTags.Where(isAffected);
        Deliver([.. affected.Select(tag => TagReading.Failed(tag, problem))]);
    }

    /// <summary>Some tags, and who wants their readings.</summary>
    private sealed record Watcher(HashSet<Tag> Tags, Action<IReadOnlyList<TagReading>> Listener);
}
