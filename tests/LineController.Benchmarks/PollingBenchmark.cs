using System.CommandLine;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using MathNet.Numerics.Statistics;

namespace LineController.Benchmarks;

/// <summary>
/// How evenly one 'linectl run' polls 50 Modbus devices, as the devices see it: first with all of them answering, and
/// then with one that takes requests and answers none.
/// </summary>
internal static class PollingBenchmark
{
    private const int DeviceCount = 50;
    private const double IntervalMs = 100;

    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan Phase = TimeSpan.FromSeconds(20);

    public static Command CreateCommand()
    {
        var command = new Command("polling", "The interval of 50 Modbus devices, with and without one that hangs.");
        command.SetAction((_, _) => RunAsync());
        return command;
    }

    private static async Task<int> RunAsync()
    {
        var devices = Enumerable.Range(0, DeviceCount).Select(_ => new Device()).ToList();
        var folder = Directory.CreateTempSubdirectory("linectl-polling-");
        using var service = StartService(folder.FullName, devices);
        try
        {
            await Task.Delay(Settling);
            var others = devices[1..];
            var allWell = await MeasureAsync("All answer", others);
            devices[0].Hangs = true;
            var oneHung = await MeasureAsync("One hangs", others);

            var scorecard = new Scorecard();
            scorecard.AtMost(
                "The mean interval with one hung, against the one asked for",
                oneHung.Mean() / IntervalMs,
                1.02
            );
            scorecard.AtMost(
                "Its p99 against that with none hung",
                oneHung.Percentile(99) / allWell.Percentile(99),
                1.2
            );
            return scorecard.ExitCode;
        }
        finally
        {
            service.Kill();
            await service.WaitForExitAsync();
            folder.Delete(recursive: true);
            devices.ForEach(device => device.Dispose());
        }
    }

    private static async Task<List<double>> MeasureAsync(string what, List<Device> devices)
    {
        devices.ForEach(device => device.TakeIntervals());
        await Task.Delay(Phase);
        var intervals = devices.SelectMany(device => device.TakeIntervals()).ToList();
        Console.WriteLine(
            $"{what}: {intervals.Count:N0} polls, {intervals.Mean():0.0} ms apart on average, "
                + $"p99 {intervals.Percentile(99):0.0} ms, longest {intervals.Max():0.0} ms"
        );
        return intervals;
    }

    private static Process StartService(string folder, List<Device> devices)
    {
        const string Keys =
            "finished: 'holding:0', permit: {loadUntil: 'holding:2', ttlMs: 'holding:3', seq: 'holding:4'}";
        var numbers = Enumerable.Range(0, devices.Count).ToList();
        var machines = string.Join(", ", numbers.Select(number => $"{{id: M{number}, cycleTime: 1}}"));
        var sources = string.Join(
            ", ",
            numbers.Select(number => $"d{number}: {{modbus: '{devices[number].Address}'}}")
        );
        var mappings = string.Join(", ", numbers.Select(number => $"M{number}: {{source: d{number}, {Keys}}}"));
        File.WriteAllText(Path.Combine(folder, "line.yaml"), $"line: test\ndemand: 0.5\nmachines: [{machines}]");
        File.WriteAllText(
            Path.Combine(folder, "site.yaml"),
            $"mode: control\nsources: {{{sources}}}\nlines: {{test: {{{mappings}}}}}"
        );

        var program = Path.Combine(AppContext.BaseDirectory, "linectl.dll");
        string[] arguments =
        [
            program,
            "run",
            "line.yaml",
            "--site",
            "site.yaml",
            "--http",
            $"127.0.0.1:{Broker.FreePort()}",
        ];
        var process = Process.Start(
            new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = folder, RedirectStandardError = true }
        )!;

        // Its log is read and thrown away.
        process.BeginErrorReadLine();
        return process;
    }

    /// <summary>A device with a few holding registers, which notes when it is read.</summary>
    private sealed class Device : IDisposable
    {
        private const int HeaderLength = 7;
        private const int ReadHolding = 3;

        private readonly TcpListener listener = new(IPAddress.Loopback, 0);
        private readonly byte[] registers = new byte[10];
        private readonly List<long> readAt = [];

        public Device()
        {
            listener.Start();
            _ = ServeAsync();
        }

        public bool Hangs { get; set; }

        public EndPoint Address => listener.LocalEndpoint;

        /// <summary>The milliseconds between its reads since the last call.</summary>
        public List<double> TakeIntervals()
        {
            lock (readAt)
            {
                var intervals = readAt.Zip(readAt.Skip(1), Stopwatch.GetElapsedTime).ToList();
                readAt.Clear();
                return intervals.ConvertAll(interval => interval.TotalMilliseconds);
            }
        }

        public void Dispose() => listener.Dispose();

        // Like a small device, it takes one connection at a time.
        private async Task ServeAsync()
        {
            while (true)
            {
                using var client = await listener.AcceptTcpClientAsync();
                await AnswerAsync(client.GetStream()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        private async Task AnswerAsync(NetworkStream stream)
        {
            var request = new byte[64];
            while (await stream.ReadAsync(request) > HeaderLength)
            {
                if (!Hangs)
                    await stream.WriteAsync(ReplyTo(request));
            }
        }

        private byte[] ReplyTo(byte[] request)
        {
            var bytes = registers.AsSpan(2 * request[9], 2 * request[11]);
            if (request[HeaderLength] != ReadHolding)
            {
                request.AsSpan(13, bytes.Length).CopyTo(bytes);
                return [.. request[..5], 6, .. request[6..12]];
            }

            lock (readAt)
                readAt.Add(Stopwatch.GetTimestamp());
            return [.. request[..5], (byte)(bytes.Length + 3), .. request[6..8], (byte)bytes.Length, .. bytes];
        }
    }
}
