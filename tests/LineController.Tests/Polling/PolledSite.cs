using System.Collections.Concurrent;
using LineController.Core.Live;
using LineController.Service.Signals;
using LineController.Service.Sites;
using Microsoft.Extensions.Logging.Abstractions;

namespace LineController.Tests.Polling;

/// <summary>
/// The sources of a site file running in this process, with the real bridge, and the statuses that they make.
/// </summary>
internal sealed class PolledSite : IAsyncDisposable
{
    private readonly ConcurrentQueue<MachineStatus> statuses = new();
    private readonly SignalRouter router;

    /// <param name="machines">The entries of the line in the site file, as they stand between braces.</param>
    public PolledSite(string sources, string machines)
    {
        var plant = Lines.Case5(1, [5], machines: 3);
        var text = $"mode: control\nsources: {{{sources}}}\nlines: {{test: {{{machines}}}}}";
        var site = SiteFile.Parse(text, "site.yaml", [plant], []);
        router = new SignalRouter(site, broker: null, folder: "", TimeProvider.System, NullLogger.Instance);
        router.Serve(plant, new LineHandlers(Post, (_, _) => { }, () => ControlRole.InControl));
        foreach (var source in router.Sources)
            _ = source.StartAsync(CancellationToken.None);
    }

    public IEnumerable<string> Alarms =>
        router
            .AlarmsOf("test")
            .Concat(router.UndeliveredPermits("test"))
            .Select(alarm => $"{alarm.Kind}: {alarm.Text}");

    public List<MachineStatus> StatusesOf(string machine) => [.. statuses.Where(status => status.Machine == machine)];

    /// <summary>Waits until the machine's newest status meets the condition, and returns it.</summary>
    public async Task<MachineStatus> Until(string machine, string what, Func<MachineStatus, bool> holds)
    {
        var status = await Check.Eventually(
            what,
            () => Task.FromResult(StatusesOf(machine).LastOrDefault()),
            last => last is not null && holds(last)
        );
        return status!;
    }

    public void Send(string machine, long loadUntil, long seq) =>
        router.Send("test", new Decision(machine, loadUntil, Rate: 1.5, seq, TtlMs: 60_000));

    public async ValueTask DisposeAsync()
    {
        foreach (var source in router.Sources)
        {
            await source.StopAsync(CancellationToken.None);
            await source.ExecuteTask!;
            source.Dispose();
        }
    }

    private void Post(LineInput input)
    {
        if (input is MachineStatus status)
            statuses.Enqueue(status);
    }
}
