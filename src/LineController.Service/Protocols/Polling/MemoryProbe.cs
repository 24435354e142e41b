using System.Diagnostics;
using LineController.Service.Probing;
using LineController.Service.Protocols.Contracts;

namespace LineController.Service.Protocols.Polling;

/// <summary>Watches the words and bits of a device for a while, and suggests a mapping. It writes nothing.</summary>
internal static class MemoryProbe
{
    /// <param name="tags">The words and bits to look for. Those that the device does not have are left out.</param>
    public static async Task<ProbeResult> RunAsync(
        DeviceSettings settings,
        List<MemoryTag> tags,
        MappingSuggester suggester,
        TimeSpan duration,
        CancellationToken cancellation
    )
    {
        await using var bridge = new SharedBridge(settings.Title).Use();
        var connection = new DeviceConnection(settings, bridge);
        try
        {
            await connection.OpenAsync();
            var first = await new UnitReader([.. tags.Distinct()]).ReadAsync(connection);
            var histories = first
                .Where(reading => reading.Value is not null)
                .Select(reading => new ValueHistory((MemoryTag)reading.Tag, ValueHistory.NumberOf(reading.Value!)))
                .ToList();
            if (histories.Count == 0)
                return ProbeResult.Failed(first[0].Problem!);

            await WatchAsync(connection, histories, settings.Interval, duration, cancellation);
            var blocks = ReadBlock.Plan(histories.Select(history => history.Tag));
            var seen = string.Join(", ", blocks.Select(block => settings.Describe(block.Range)));
            return new ProbeResult(new Survey(suggester.Suggest(histories), IsComplete: true))
            {
                Problem = "All of it is zero. Probe while the machine runs, or look elsewhere.",
                Remarks = [$"Watched {seen}. What stayed at zero is left out."],
            };
        }
        catch (DeviceException error)
        {
            return ProbeResult.Failed(error.Message);
        }
    }

    private static async Task WatchAsync(
        DeviceConnection connection,
        List<ValueHistory> histories,
        TimeSpan interval,
        TimeSpan duration,
        CancellationToken cancellation
    )
    {
        var historyByTag = histories.ToDictionary(history => history.Tag);
        var reader = new UnitReader([.. historyByTag.Keys]);
        var stopwatch = Stopwatch.StartNew();
        using var timer = new PeriodicTimer(interval);
        while (stopwatch.Elapsed < duration && !cancellation.IsCancellationRequested)
        {
            await timer.WaitForNextTickAsync(CancellationToken.None);
            foreach (var reading in await reader.ReadAsync(connection))
            {
                if (reading.Value is { } value)
                    historyByTag[(MemoryTag)reading.Tag].Take(ValueHistory.NumberOf(value));
            }
        }
    }
}
