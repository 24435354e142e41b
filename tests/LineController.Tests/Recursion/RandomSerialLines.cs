namespace LineController.Tests.Recursion;

/// <summary>Line files with every feature and policy that the recursion supports.</summary>
internal static class RandomSerialLines
{
    /// <summary>Half of the lines have round numbers, with which many events fall on the same instant.</summary>
    public static string Next(Random random)
    {
        var step = random.Pick(0.25, 0.001);
        var clock = random.Pick("operating", "calendar");
        var machines = random.Next(1, 7);
        var initialWip = new List<string>();
        var rows = Enumerable.Range(1, machines).Select(number => $"  - {{id: M{number}, {Machine(number)}}}").ToList();
        return $"""
            line: random
            failureClock: {clock}
            blocking: {random.Pick("after", "after", "before")}
            demand: {Demand()}
            control: {Control()}
            initialWip: {"{" + string.Join(", ", initialWip) + "}"}
            machines:
            {string.Join('\n', rows)}
            """;

        double Between(double low, double high) =>
            Math.Round(Math.Round(double.Lerp(low, high, random.NextDouble()) / step) * step, 3);

        string Machine(int number)
        {
            var fields = $"cycleTime: {Time(random, Between(0.25, 1.2), mayRepeat: true)}";
            if (random.Next(4) > 0)
            {
                var timeToFail = Time(random, Between(1, 15), mayRepeat: clock == "operating");
                fields += $", mttf: {timeToFail}, mttr: {Time(random, Between(0.25, 4), mayRepeat: true)}";
            }
            if (number == 1)
                return fields;

            var places = random.Pick<int?>(null, 0, 0, 1, 2, 5, 40);
            if (places is not null)
                fields += $", buffer: {places}";
            if (random.Next(8) == 0)
                initialWip.Add($"M{number}: {random.Next((places ?? 70) + 1)}");
            if (places != 0 && random.Next(4) == 0)
                fields += $", transport: {Time(random, Between(0.25, 3), mayRepeat: true)}";
            return fields;
        }

        string Demand()
        {
            if (random.Next(4) > 0)
                return $"{Between(0.25, 1)}";

            var pause = $"{{from: {Between(30, 60)}, rate: {random.Pick(0, 0.25)}}}";
            var last = $"{{from: {Between(70, 120)}, rate: {random.Pick(0, 0.5, 1)}}}";
            return $"[{{from: 0, rate: {Between(0.25, 1)}}}, {pause}, {last}]";
        }

        string Control()
        {
            var policy = random.Pick(
                "push",
                "hedging",
                "hedging",
                "base-stock",
                "conwip",
                "kanban",
                "drum-buffer-rope",
                "wheel"
            );
            var points = Enumerable.Range(1, machines).Select(number => $"M{number}: {Between(0, 12)}");
            var cards = Enumerable.Range(2, machines - 1).Select(number => $"M{number}: {random.Next(1, 6)}");
            var numbers = policy switch
            {
                "push" => "",
                "conwip" => $", cap: {random.Pick(1, 3, 8, 70)}",
                "wheel" => $", cap: {Between(0, 12)}, cycle: 5",
                "drum-buffer-rope" =>
                    $", cap: {Between(0, 6)}, rope: {random.Pick(1, 3, 70)}, bottleneck: M{random.Next(machines) + 1}",
                "kanban" => $", cap: {Between(0, 6)}, cards: {{{string.Join(", ", cards)}}}",
                _ => $", hedgingPoint: {{{string.Join(", ", points)}}}",
            };
            return $"{{policy: {policy}, lead: {random.Pick(1, 1, 3)}{numbers}}}";
        }
    }

    /// <param name="mayRepeat">Whether the same time may be drawn twice.</param>
    private static string Time(Random random, double mean, bool mayRepeat)
    {
        string[] varying =
        [
            $"exponential, mean: {mean}",
            $"exponential, mean: {mean}",
            $"lognormal, mean: {mean}, sd: {mean / 2}",
            $"normal, mean: {mean}, sd: {mean / 2}",
            $"gamma, mean: {mean}, sd: {2 * mean}",
            $"weibull, mean: {mean}, shape: 2",
            $"uniform, min: {mean / 2}, max: {2 * mean}",
            $"triangular, min: {mean / 2}, mode: {mean}, max: {2 * mean}",
        ];
        var constant = $"constant, mean: {mean}";
        var repeating = random.Pick(constant, constant, $"empirical, values: [{mean / 2}, {mean}, {2 * mean}]");
        return $"{{distribution: {(mayRepeat && random.Next(2) == 0 ? repeating : random.Pick(varying))}}}";
    }
}
