using System.Globalization;
using System.Text.RegularExpressions;
using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Reads numbers, times and rates as people write them: 1.4, 1,4, 30s, 1h 30min, 0:01:30, 84/h, 98%.</summary>
internal static partial class Quantity
{
    // Beyond these a value is a slip of the pen, and arithmetic on it would mean nothing.
    private const double Largest = 1e12;
    private const double Smallest = 1e-9;

    private const double LowestConfidence = 0.5;
    private const double HighestConfidence = 0.9999;

    // A number with a decimal point or comma, and perhaps an exponent.
    private const string Digits = @"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]+)?";

    public static double Number(this InputNode node) => ParseNumber(node, node.Text, "such as 1.4");

    public static double NotNegative(this InputNode node) => RequireNotNegative(node, node.Number());

    public static double Positive(this InputNode node) => RequirePositive(node, node.Number());

    /// <summary>Reads a whole number within these bounds, which are themselves allowed.</summary>
    public static int Whole(this InputNode node, int min, int max)
    {
        var value = ParseNumber(node, node.Text, $"such as {min + 1}");
        if (value != Math.Floor(value) || value < min || value > max)
            throw node.BadValue($"Give a whole number from {min} to {max}.");
        return (int)value;
    }

    /// <summary>Reads a share above 0 and up to 1, which may be written as a percentage.</summary>
    public static double Share(this InputNode node)
    {
        var number = ParseNumber(node, WithoutPercentSign(node.Text), "such as 0.98 or 98%");
        var share = node.Text.EndsWith('%') ? number / 100 : number;
        if (share is < Smallest or > 1)
            throw node.BadValue("Give a share above 0 and up to 1, such as 0.98 or 98%.");
        return share;
    }

    /// <summary>Reads a share that may also be 0.</summary>
    public static double Fraction(this InputNode node)
    {
        var number = ParseNumber(node, WithoutPercentSign(node.Text), "such as 0.1 or 10%");
        return number == 0 ? 0 : node.Share();
    }

    /// <summary>Reads the level of a confidence interval, as a share.</summary>
    public static double Confidence(this InputNode node)
    {
        var level = node.Share();
        if (level is < LowestConfidence or > HighestConfidence)
            throw node.BadValue("Give 50% to 99.99%.");
        return level;
    }

    /// <summary>Reads a time of zero or more.</summary>
    /// <param name="unit">The unit of the result, and of a bare number.</param>
    public static double Time(this InputNode node, TimeUnit unit) =>
        RequireNotNegative(node, ParseTime(node, node.Text, unit));

    /// <summary>Reads a time that may be negative. The sign holds for all of it: "-1h 30min" is -90 minutes.</summary>
    /// <param name="unit">The unit of the result, and of a bare number.</param>
    public static double SignedTime(this InputNode node, TimeUnit unit)
    {
        var isNegative = node.Text is ['-' or '−', ..];
        var size = ParseTime(node, isNegative ? node.Text[1..].TrimStart() : node.Text, unit);
        if (size < 0)
            throw node.BadValue("Give one sign at the front, as in -20min.");
        return isNegative && size > 0 ? -size : size;
    }

    /// <summary>Reads a time above zero.</summary>
    /// <param name="unit">The unit of the result, and of a bare number.</param>
    public static double PositiveTime(this InputNode node, TimeUnit unit) =>
        RequirePositive(node, ParseTime(node, node.Text, unit));

    /// <summary>Reads a rate, such as "84/h" or "672 per 8h".</summary>
    /// <returns>Parts per <paramref name="unit"/>, and the span of time in that unit that it was written for.</returns>
    public static (double Rate, double Per) Rate(this InputNode node, TimeUnit unit)
    {
        var match = RatePattern().Match(node.Text);
        if (!match.Success)
        {
            var bareRate = ParseNumber(node, node.Text, "such as 1.4, or a rate such as 84/h");
            return (Rate: RequireNotNegative(node, bareRate), Per: 1);
        }

        // "/h" is short for "/1h".
        var per = match.Groups["per"].Value;
        var spanText = char.IsLetter(per[0]) ? $"1{per}" : per;
        var span = RequirePositive(node, ParseTime(node, spanText, unit));
        var parts = RequireNotNegative(node, ParseNumber(node, match.Groups["parts"].Value, "such as 84/h"));
        return (Rate: parts / span, Per: span);
    }

    /// <summary>The seconds in the unit of time that the word names, or null if it names none.</summary>
    public static double? SecondsIn(string word) =>
        word.ToLowerInvariant() switch
        {
            "ms" or "millisecond" or "milliseconds" => 0.001,
            "s" or "sec" or "secs" or "second" or "seconds" => 1,
            "m" or "min" or "mins" or "minute" or "minutes" => 60,
            "h" or "hr" or "hrs" or "hour" or "hours" => 3_600,
            "d" or "day" or "days" => 86_400,
            "w" or "wk" or "week" or "weeks" => 604_800,

            // The same in German, Spanish, French, Italian and Portuguese.
            "sek" or "sekunden" or "seg" or "segundos" or "secondes" or "secondi" => 1,
            "minuten" or "minutos" or "minuti" or "mn" => 60,
            "std" or "stunden" or "horas" or "heures" or "ore" => 3_600,
            _ => null,
        };

    private static string WithoutPercentSign(string text) => text.TrimEnd('%', ' ');

    private static double ParseTime(InputNode node, string text, TimeUnit unit)
    {
        var clock = ClockPattern().Match(text);
        if (clock.Success)
            return SecondsOnClock(node, clock) / unit.Seconds();

        var terms = TermsPattern().Match(text);
        if (terms.Success)
            return SecondsInTerms(node, terms) / unit.Seconds();

        return ParseNumber(node, text, "or a time such as 30s, 2.5min, 1h or 0:01:30");
    }

    private static double SecondsOnClock(InputNode node, Match clock)
    {
        var hours = ParseNumber(node, clock.Groups["hours"].Value, "");
        var minutes = ParseNumber(node, clock.Groups["minutes"].Value, "");
        var seconds = ParseNumber(node, clock.Groups["seconds"].Value, "");
        return 60 * (60 * hours + minutes) + seconds;
    }

    private static double SecondsInTerms(InputNode node, Match terms)
    {
        var amounts = terms.Groups["amount"].Captures;
        var units = terms.Groups["unit"].Captures;
        var seconds = 0.0;
        for (var i = 0; i < amounts.Count; i++)
            seconds += ParseNumber(node, amounts[i].Value, "") * ParseUnit(node, units[i].Value);
        return seconds;
    }

    private static double ParseUnit(InputNode node, string word)
    {
        if (SecondsIn(word) is { } seconds)
            return seconds;
        throw node.BadValue($"and '{Spelling.Shorten(word)}' is not a unit of time", "Use ms, s, min, h, d or w.");
    }

    /// <summary>Parses a number that is all or part of the node's text.</summary>
    /// <param name="example">What follows "Give a number," in the message if it is none.</param>
    private static double ParseNumber(InputNode node, string text, string example)
    {
        if (ThousandsPattern().IsMatch(text))
        {
            throw node.BadValue(
                "where the comma may mark decimals or thousands",
                $"Write {text.Replace(',', '.')} or {text.Replace(",", "")}."
            );
        }

        // Besides the decimal comma, this allows the typographer's minus sign.
        var plain = text.Replace(',', '.').Replace('−', '-');
        var isParsed = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
        if (!isParsed || double.IsNaN(value))
            throw node.BadValue("which is not a number", $"Give a number, {example}.");
        if (Math.Abs(value) > Largest)
            throw node.BadValue("which is too large", "Check the value.");
        return value;
    }

    private static double RequireNotNegative(InputNode node, double value)
    {
        if (value < 0)
            throw node.BadValue("which is negative", "Give 0 or more.");

        // This turns a negative zero into a plain one.
        return Math.Abs(value);
    }

    private static double RequirePositive(InputNode node, double value)
    {
        if (value < Smallest)
            throw node.BadValue("Give a value above 0.");
        return value;
    }

    // Up to four amounts, each with its unit: "1h 30min".
    [GeneratedRegex($@"^(?:(?<amount>-?{Digits})\s*(?<unit>\p{{L}}+)\.?\s*){{1,4}}$", RegexOptions.IgnoreCase)]
    private static partial Regex TermsPattern();

    [GeneratedRegex(@"^(?<hours>[0-9]+):(?<minutes>[0-5][0-9]):(?<seconds>[0-5][0-9](?:\.[0-9]+)?)$")]
    private static partial Regex ClockPattern();

    [GeneratedRegex(
        $@"^(?<parts>-?{Digits})\s*(?:parts|pcs|pieces|lots|units)?\s*(?:/|per\s)\s*(?<per>\S.*)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex RatePattern();

    // A number such as "1,400", which is 1.4 in some countries and 1400 in others.
    [GeneratedRegex(@"^-?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex ThousandsPattern();
}
