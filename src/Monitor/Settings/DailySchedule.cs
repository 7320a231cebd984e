namespace Sparewatch.Monitor.Settings;

/// <summary>Times of day on the clocks of one time zone. There is at least one.</summary>
internal sealed record DailySchedule(IReadOnlyList<TimeOnly> Times, TimeZoneInfo Zone)
{
    /// <summary>Finds the last scheduled moment that is not after a time. Both are UTC.</summary>
    public DateTime LastAtOrBefore(DateTime time)
    {
        var today = DateOnly.FromDateTime(TimeZoneInfo.ConvertTimeFromUtc(time, Zone));

        // A change of the clocks can put yesterday's last time into today.
        DateOnly[] days = [today.AddDays(-2), today.AddDays(-1), today];
        var moments = days.SelectMany(day => Times, (day, timeOfDay) => ToUtc(day.ToDateTime(timeOfDay)));
        return moments.Where(moment => moment <= time).Max();
    }

    public DateTime LastBefore(DateTime time) => LastAtOrBefore(time.AddTicks(-1));

    /// <summary>
    /// A time that the clocks skip comes when they jump. One that they repeat counts the second time.
    /// </summary>
    private DateTime ToUtc(DateTime local)
    {
        while (Zone.IsInvalidTime(local))
        {
            local = local.AddMinutes(1);
        }

        return TimeZoneInfo.ConvertTimeToUtc(local, Zone);
    }
}
