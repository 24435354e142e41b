using System.Buffers;
using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Service.Lines;

namespace LineController.Service.Mqtt;

/// <summary>Joins lines to PLCs that speak LineController's own MQTT messages.</summary>
internal sealed class NativeGateway(MqttLink link, TimeProvider time) : IPermitSink
{
    private readonly Dictionary<string, LineClaim> claims = [];

    /// <param name="mapped">Machines that report some other way. Two voices for one machine would confuse its counters.</param>
    public void Serve(LineWorker line, IReadOnlySet<string> mapped)
    {
        link.Subscribe(NativeMessages.Topic(line.Id, "machines", "+", "status"), message => Pass(message, line, (id, payload) => mapped.Contains(id)
            ? throw new FormatException("The site file takes this machine's signals from elsewhere.")
            : NativeMessages.ReadMachine(id, payload)));
        link.Subscribe(NativeMessages.Topic(line.Id, "buffers", "+", "status"), message => Pass(message, line, NativeMessages.ReadBuffer));
        var claim = claims[line.Id] = new LineClaim(line.Id, (topic, payload) => link.Publish(topic, payload), time);
        link.Subscribe(claim.Topic, claim.Hear);
    }

    public void Send(string line, Decision permit)
    {
        if (claims[line].MaySend(permit.TtlMs))
            link.Publish(NativeMessages.Topic(line, "machines", permit.Machine, "permit"), NativeMessages.Write(permit), TimeSpan.FromMilliseconds(permit.TtlMs));
    }

    /// <summary>What keeps a line's permits from going out this way.</summary>
    public IEnumerable<Alarm> AlarmsOf(LineWorker line)
    {
        if (link.Problem is { } problem)
            yield return new Alarm("broker", link.Broker.ToString(), problem);
        if (claims[line.Id].IsStandingDown && line.View.Mode != "shadow")
            yield return new Alarm("standby", line.Id, "Another LineController is giving this line's permits, so this one gives none. Stop one of the two.");
    }

    private static void Pass(MqttMessage message, LineWorker line, Func<string, ReadOnlySequence<byte>, LineInput> read)
    {
        // What the broker kept may be from yesterday, and is no sign of life. A live PLC reports again within seconds.
        if (message.IsRetained)
            return;
        try
        {
            line.Post(read(NativeMessages.IdIn(message.Topic), message.Payload));
        }
        catch (FormatException e)
        {
            line.Refuse(Spelling.Shorten(message.Topic), e.Message);
        }
    }
}
