using System.Buffers;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Reads the default alarm of an enumeration, a Boolean or a string as lists of bad values.</summary>
internal sealed class StatusAlarmReader(XtceConditions conditions, MissionDatabase database, XtceValue value)
{
    private static readonly SearchValues<char> PatternCharacters = SearchValues.Create(@"\^$.|?*+()[]{}");

    private readonly OrderedDictionary<string, AlarmLevel> _levels = [];

    public DefinedParameter Read(ScopedElement alarm, DefinedParameter parameter)
    {
        foreach (var part in alarm.Element.Children)
        {
            if (part.Tag is "EnumerationAlarmList" or "StringAlarmList" or "AlarmConditions")
            {
                part.Children.ForEach(item => AddItem(alarm with { Element = item }));
            }
            else
            {
                database.Skip(part.Place, value.Channel, $"an alarm by <{part.Tag}> is not read");
            }
        }

        var defaultLevel = AlarmLevels.OfAttribute(alarm.Element, "defaultAlarmLevel");
        foreach (var label in value.Type.Labels)
        {
            _levels.TryAdd(label.Label, defaultLevel);
        }

        if (defaultLevel != AlarmLevel.Normal && !value.Type.IsEnumerated)
        {
            database.Skip(alarm.Element.Place, value.Channel, "its defaultAlarmLevel has no list of words to apply to");
        }

        return parameter with
        {
            DangerousValues = WordsBetween(AlarmLevel.Watch, AlarmLevel.Distress),
            CriticalValues = WordsBetween(AlarmLevel.Critical, AlarmLevel.Severe),
        };
    }

    private List<string> WordsBetween(AlarmLevel least, AlarmLevel most) =>
        [.. _levels.Where(entry => entry.Value >= least && entry.Value <= most).Select(entry => entry.Key)];

    private void AddItem(ScopedElement item)
    {
        try
        {
            var element = item.Element;
            var isListed = element.Tag is "EnumerationAlarm" or "StringAlarm";
            var level = isListed ? AlarmLevels.OfAttribute(element, "alarmLevel") : AlarmLevels.OfTag(element);
            foreach (var word in isListed ? [ListedWord(element)] : WordsOfCondition(item))
            {
                if (!_levels.TryGetValue(word, out var earlier) || level > earlier)
                {
                    _levels[word] = level;
                }
            }
        }
        catch (UnusableException unusable)
        {
            database.Skip(unusable, value.Channel);
        }
    }

    private string ListedWord(XtceElement item)
    {
        if (item.Tag == "StringAlarm")
        {
            var pattern = item.Required("matchPattern");
            var isPlainWord = pattern.Length > 0 && !pattern.AsSpan().ContainsAny(PatternCharacters);
            return isPlainWord ? pattern : throw item.Unusable($"the pattern '{pattern}' is more than a plain word");
        }

        // XTCE 1.1 calls the label enumerationValue.
        var word = item["enumerationValue"] ?? item.Required("enumerationLabel");
        return value.Type.LabelFor(word)?.Label ?? throw item.Unusable($"its enumeration has no label '{word}'");
    }

    private List<string> WordsOfCondition(ScopedElement condition)
    {
        var comparisons = conditions.Alternatives(condition);
        if (comparisons.Any(comparison => comparison.Value.Channel != value.Channel))
        {
            throw condition.Element.Unusable("its alarm condition tests another parameter");
        }

        return [.. comparisons.SelectMany(comparison => comparison.MatchingWords())];
    }
}
