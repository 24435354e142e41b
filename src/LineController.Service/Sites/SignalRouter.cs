using System.Collections.Concurrent;
using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Service.Mqtt;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Signals;
using Microsoft.Extensions.Logging;

namespace LineController.Service.Sites;

/// <summary>
/// Connects a site's sources to its machines. Readings go through <see cref="MachineSignals"/> to a line as statuses,
/// and the line's permits come back to their tags.
/// </summary>
internal sealed class SignalRouter
{
    // One count may be of a part that was in work before the first permit.
    private const int CountsThatShowObedience = 2;

    private readonly Site site;
    private readonly TimeProvider time;
    private readonly Dictionary<string, SignalSource> sources = [];
    private readonly Dictionary<(string Line, string Machine), MachineSignals> machinesByName = [];
    private readonly Dictionary<string, LineHandlers> handlersByLine = [];
    private readonly List<MachineSignals> machines = [];
    private readonly Dictionary<MachineSignals, Pacer> pacers = [];

    // How often each machine's counters had moved by its first permit.
    private readonly ConcurrentDictionary<MachineSignals, long> countsAtFirstPermit = new();

    /// <param name="broker">The broker for sources that ride on MQTT and name none.</param>
    /// <param name="folder">Where protocols keep their files, such as certificates.</param>
    public SignalRouter(Site site, BrokerAddress? broker, string folder, TimeProvider time, ILogger logger)
    {
        this.site = site;
        this.time = time;

        var context = new SourceContext(broker, folder, time, logger);
        foreach (var settings in site.Sources)
        {
            var source = settings.CreateSource(context);
            source.OnUnreadableMessage = ReportUnreadableMessage;
            source.Role = () => RoleTowards(settings.Name);
            sources.Add(settings.Name, source);
        }
    }

    /// <summary>The connections, for the caller to start, stop and dispose of.</summary>
    public IEnumerable<SignalSource> Sources => sources.Values;

    /// <summary>The machines of the lines that are served.</summary>
    public IReadOnlyList<MachineSignals> Machines => machines;

    /// <summary>Connects one line's machines to their sources. Call it before the sources are started.</summary>
    public void Serve(Plant plant, LineHandlers handlers)
    {
        var layout = new Layout(plant);
        handlersByLine[plant.Id] = handlers;
        foreach (var mapping in site.MachinesOn(plant.Id))
        {
            var machine = new MachineSignals(mapping, handlers.Post, time);
            machines.Add(machine);
            machinesByName[(mapping.Line, mapping.Machine)] = machine;

            var pacer = mapping.IsPaced ? CreatePacer(machine, handlers) : null;
            var signalTags = mapping.Signals.Select(signal => signal.Tag);
            foreach (var tagsInSource in signalTags.GroupBy(tag => tag.Source))
            {
                sources[tagsInSource.Key]
                    .Watch(tagsInSource, readings =>
                    {
                        machine.Take(readings);
                        pacer?.Review();
                    });
            }

            if (mapping.PermitSource is { } permitSource)
                sources[permitSource].WillWrite(PermitFields.Trials(mapping, layout));
        }
    }

    public SignalSource SourceOf(Tag tag) => sources[tag.Source];

    /// <summary>
    /// Writes a permit to its tags, or drops it if the machine is only watched. Returns false for a machine that gets
    /// its permits in LineController's own messages.
    /// </summary>
    public bool Send(string line, Decision permit)
    {
        if (!machinesByName.TryGetValue((line, permit.Machine), out var machine))
            return false;
        if (machine.Mapping.PermitSource is not { } permitSource)
            return machine.Mapping.HasStatus;

        countsAtFirstPermit.TryAdd(machine, machine.CountsSeen);
        var timeToLive = TimeSpan.FromMilliseconds(permit.TtlMs);
        if (pacers.TryGetValue(machine, out var pacer))
            pacer.Take(permit);
        else
            sources[permitSource].Write(PermitFields.Of(permit, machine.Mapping), timeToLive);
        return true;
    }

    /// <summary>What keeps a line's signals or permits from getting through.</summary>
    public IEnumerable<Alarm> AlarmsOf(string line) =>
        [.. SourceAlarms(line), .. PermitAlarms(line), .. PulseAlarms(line)];

    /// <summary>An alarm for each machine whose permits are written, with no evidence that they arrive.</summary>
    public IEnumerable<Alarm> UndeliveredPermits(string line)
    {
        foreach (var (machine, countsBefore) in countsAtFirstPermit.Where(entry => entry.Key.Mapping.Line == line))
        {
            var permit = machine.Mapping.Permit;
            var deliveries = permit
                .Select(entry => (entry.Field, Delivery: SourceOf(entry.Tag).DeliveryTo(entry.Tag)))
                .ToList();

            // Should the machine load more than it may, the line raises an alarm for that.
            var hasObeyed = machine.CountsSeen - countsBefore >= CountsThatShowObedience;
            if (hasObeyed && deliveries.TrueForAll(entry => entry.Delivery.MayNeverEcho))
                continue;

            var (field, delivery) = deliveries.Find(entry => entry.Delivery.Doubt is not null);
            if (delivery is not null)
                yield return new Alarm(
                    "permit",
                    machine.Mapping.Machine,
                    $"{SiteSyntax.Word(field)}: {delivery.Doubt}"
                );
        }
    }

    private Pacer CreatePacer(MachineSignals machine, LineHandlers handlers)
    {
        var source = sources[machine.Mapping.PermitSource!];
        var pacer = new Pacer(machine, source, handlers.Role, time);
        source.Watch([machine.Mapping.Permit[0].Tag], readings => pacer.TakeFlag(readings[0]));
        source.OnStopping += pacer.Stop;
        return pacers[machine] = pacer;
    }

    private ControlRole RoleTowards(string source)
    {
        var users = machines.Where(machine => machine.Mapping.Tags.Any(tag => tag.Source == source));
        var lines = users.Select(machine => machine.Mapping.Line).Distinct();
        return lines.Select(line => handlersByLine[line].Role()).DefaultIfEmpty(ControlRole.Shadow).Max();
    }

    private IEnumerable<Alarm> SourceAlarms(string line)
    {
        var tags = site.MachinesOn(line).SelectMany(mapping => mapping.Tags);
        foreach (var name in tags.Select(tag => tag.Source).Distinct())
        {
            if (sources[name].Problem is { } problem)
                yield return new Alarm("source", name, problem);
        }
    }

    private IEnumerable<Alarm> PermitAlarms(string line)
    {
        foreach (var mapping in site.MachinesOn(line))
        {
            foreach (var (field, tag) in mapping.Permit)
            {
                if (SourceOf(tag).WriteProblem(tag) is { } problem)
                    yield return new Alarm("permit", mapping.Machine, $"{SiteSyntax.Word(field)}: {problem}");
            }
        }
    }

    private IEnumerable<Alarm> PulseAlarms(string line)
    {
        const string Text =
            "Its part sensor went unread for a while, so parts may be missing from its count. "
            + "Check the buffer levels and the stock. A counter in the box would lose none.";
        var doubtful = machines.Where(machine => machine.Mapping.Line == line && machine.MayHaveMissedPulses);
        return doubtful.Select(machine => new Alarm("pulses", machine.Mapping.Machine, Text));
    }

    // Each line that reads one of the tags is told once.
    private void ReportUnreadableMessage(IReadOnlyList<Tag> tags, string origin, string cause)
    {
        var affectedLines = new HashSet<string>();
        foreach (var mapping in machines.Select(machine => machine.Mapping))
        {
            var isAffected = mapping.Signals.Any(signal => tags.Contains(signal.Tag));
            if (isAffected && affectedLines.Add(mapping.Line))
                handlersByLine[mapping.Line].Refuse(origin, cause);
        }
    }
}
