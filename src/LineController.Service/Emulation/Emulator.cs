using System.Collections.Concurrent;
using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Service.Mqtt;
using Microsoft.Extensions.Logging;

namespace LineController.Service.Emulation;

/// <summary>Runs a <see cref="VirtualPlant"/> in real time on a real broker. To the service it is like any other line.</summary>
internal sealed class Emulator : IAsyncDisposable
{
    // Null asks for a report of every machine. When it is full the newest is dropped, and the permit's repeat stands in.
    private readonly BlockingCollection<Decision?> inbox = new(10_000);

    private readonly CancellationTokenSource stop = new();
    private readonly VirtualPlant plant;
    private readonly MqttLink link;
    private readonly string line;
    private readonly TimeProvider time;
    private long delivered;

    private Emulator(Plant described, BrokerAddress broker, long seed, Fallback fallback, ILogger logger)
    {
        (line, time) = (described.Id, TimeProvider.System);
        plant = new VirtualPlant(described, seed, fallback, time.GetUtcNow());
        link = new MqttLink(broker, "emulator", time, logger);
        link.Connected += () => inbox.TryAdd(null);
        link.Subscribe(NativeMessages.Topic(line, "machines", "+", "permit"), message =>
        {
            try
            {
                if (!message.IsRetained)
                    inbox.TryAdd(NativeMessages.ReadPermit(NativeMessages.IdIn(message.Topic), message.Payload));
            }
            catch (FormatException e)
            {
                logger.Note(LogLevel.Warning, line, "a bad permit was ignored", e.Message);
            }
        });
        Running = Task.Factory.StartNew(Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>Good parts that have left the virtual line.</summary>
    public long Delivered => Interlocked.Read(ref delivered);

    /// <summary>Ends before the emulator is disposed of only on an error.</summary>
    public Task Running { get; }

    public static async Task<Emulator> StartAsync(Plant plant, BrokerAddress broker, long seed, Fallback fallback, ILogger logger)
    {
        var emulator = new Emulator(plant, broker, seed, fallback, logger);
        await emulator.link.StartAsync(CancellationToken.None);
        return emulator;
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await link.StopAsync(CancellationToken.None);
        link.Dispose();
        await Running;
        stop.Dispose();
    }

    private void Run()
    {
        var began = time.GetTimestamp();
        try
        {
            for (var all = true; ;)
            {
                foreach (var status in plant.Report(time.GetElapsedTime(began), all))
                    link.Publish(NativeMessages.Topic(line, "machines", status.Machine, "status"), NativeMessages.Write(status));
                Interlocked.Exchange(ref delivered, plant.Delivered);

                var wait = Math.Clamp(Math.Ceiling((plant.NextDue - time.GetElapsedTime(began)).TotalMilliseconds), 0, 1_000);
                all = inbox.TryTake(out var permit, (int)wait, stop.Token) && permit is null;
                if (permit is not null)
                    plant.Receive(permit, time.GetElapsedTime(began));
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The way that it is meant to end.
        }
    }
}
