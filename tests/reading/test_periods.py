"""The time axis: its labels, its calendar, and the choice among several."""

from datetime import date

import pandas as pd
import pytest
from case_files import (
    JANUARY,
    SUNDAY,
    TABNET,
    WEEK_1,
    beginning,
    counts,
    each,
    is_noted,
    is_read,
    is_refused,
    values,
)

# fmt: off
READ = [
    ("date,week,cases|2019-01-06,2,5|2019-01-20,4,9|2019-02-03,6,2", {"period": "week"}, [5, None, 9, None, 2]),
    ("Time,n|2018,9|2019,2|2019-01,2|2019-02,0", {"period": "year"}, [9, 2]),
    ("date,county,n|2025-03-04,A,107|2025-03-04,B,22", {"period": "day", "add": True}, [129]),
    ("year,month,day,county,n|2025,3,4,A,107|2025,3,4,B,22", {"period": "day", "add": True}, [129]),
    ("year,month,n|2023,May,1|2023,June,3|2023,July,2", {"time": ["year", "month"]}, [1, 3, 2]),
    ("year,month,date,n|2023,5,30,1|2023,5,31,3|2023,6,1,2", {"time": ["year", "month", "date"]}, [1, 3, 2]),
    # These tell another time than the dates, or count weeks as a spreadsheet does.
    ("season,week_ending,mmwr_week,n|2011-12,2011-10-08,40,4|2011-12,2011-10-15,41,9", {}, [4, 9]),
    ("date,year,day_of_week,n|2024-03-04,2024,1,4|2024-03-05,2024,2,5", {}, [4, 5]),
    ("year,weekofyear,week_start_date,n|1990,18,1990-04-30,4|1990,19,1990-05-07,5", {}, [4, 5]),
    ("period,n,week_id|2023W16,4,107235|2023W17,5,107236", {}, [4, 5]),
    ("date,fiscal_year,n|2023-10-01,2024,4|2023-10-08,2024,5", {}, [4, 5]),
    ("date,year,week,n|2022-03-06,2022,11,4|2022-03-13,2022,12,5", {}, [4, 5]),
    # Weeks as strftime's %U numbers them, from a week 0.
    ("week_start,year,week,n|2024-02-11,2024,06,4|2024-02-18,2024,07,5", {}, [4, 5]),
    ("date,year,week,n|2024-01-06,2024,00,4|2024-01-07,2024,01,5", {}, [4, 5]),
    ("date,year,week,n|2024-02-11,2024,06,4|2024-02-18,2024,07,5", {"time": "date"}, [4, 5]),
]
REFUSED = [
    ("start,end,n|2019-01-06,2019-01-19,5|2019-01-13,2019-01-26,9", {}, "Line 2.*7 days apart"),
    ("date,cases|2019-01-06,5|2019-01-07,9", {"period": "week"}, "1 day after.*leave out --period"),
    ("date,cases|Jan-01,5|Jan-02,9|Jan-03,2", {"absent": "zero"}, "Line 3.*a day or a year"),
    ("year,day,cases|2019,1,5|2020,2,9", {}, "--time"),
    ("date,cases|01/01/2019,5|01/02/2019,9|01/03/2019,2", {}, "Line 3: '01/02/2019'.*--dates"),
    ("date,cases|2019-02-28,5|2019-02-30,9", {}, "Line 3: '2019-02-30' is no date"),
    ("date,cases|2019-01-06,5|2019-01-13,9|2019-01-20,2|2019-01-26,1", {}, "Line 5.*6 days"),
    ("date,cases|2019-01-01,5|2019-04-01,9|2019-07-01,2", {}, "no even run"),
    ("date,cases|2019-01-06,5|2019-01-13,9", {"period": "month"}, "--period"),
    ("date,cases|2019-01-06,5|2019-01-13,9|2019-01-20,2", {"period": "day"}, "long gap"),
    ("date,cases|2019-01-06,5", {}, "--period"),
    ("month,cases|2019-01,5|2019-02,9|2091-03,2", {}, "Line 4.*long gap"),
    ("month,cases|2019-01,5|2019-02-14,9", {}, "Line 3.*kind of period"),
    ("month,cases|2019-01,5|2019-02,9", {"period": "week"}, "day periods; leave out --period week"),
    ("month,cases|2019-01,5|2019-02,9", {"year": 2020}, "--year"),
    ("month,cases|Jan,5|Febuary,9|Mar,1", {}, "Line 3.*'Febuary'"),
    ("place,Jan,Febuary,Mar|A,1,2,3", {}, "'Febuary'"),
    ("period,cases|201901,5|201902,9", {}, "--period week|month"),
    ("year,week,cases|2019,52,5|2019,53,9", {}, "Line 3.*only 52 weeks"),
    ("cases|5|9|2", {}, "--period"),
    ("a,b,n|2019-01-06,2019-03-01,5|2019-01-13,2019-03-02,9", {}, "'a', 'b'.*--time"),
    (TABNET.format("2018-2019") + "Mês;Casos|Jan;4|Fev;1|Total;5", {}, "pooled over the years 2018"),
    (TABNET.format("2018-2019") + "Mês;Casos|Jan;4|Fev;1|Total;5", {"year": 2019}, "pooled"),
    ("Measles 2019|month,cases|Dec,4|Jan,1", {}, "--year"),
    ("day,cases|1,5", {"period": "quarter"}, "period is 'quarter'"),
    ("Time,n|2018,9|2019,2|2019-01,2|2019-02,0", {}, r"--period year\|month"),
    ("span,n|2019-01-01/2019-01-03,1|2019-01-08/2019-01-14,2|2019-01-15/2019-01-21,2", {}, "spans 3 days"),
    ("season,n|2009-10,5|2010-11,9|2011-12,2", {"absent": "zero"}, "seems to be a season"),
    ("season,week,n|2023/24,1,9|2023/24,2,2", {}, "where a season's new year falls"),
    (",2023,,,2024,,|area,1,2,3,1,2,3|A,5,9,2,4,8,1", {"absent": "missing"}, r"--period week\|month"),
    ("week,n|2025.02,4|2025.04,9|2025.06,2", {}, "or a decimal year"),
    ("week,n|2025.08,4|2025.09,9|2025.1,2|2025.11,3", {}, "cannot read '2025.1'"),
    ("town,j,m,n|A,2019,4,2|B,2019,5,1", {"column": "n"}, "name them with --time"),
    ("date,n|13/01/2025,5|14/01/2025,9", {"dates": "month-first"}, "change --dates"),
    ("date;cas|08/03/2019;5|08/04/2019;20|08/05/2019;9", {}, "--dates"),
    # Columns that tell the same time must agree.
    ("date,year,week,n|2024-02-11,2024,06,4|2024-02-18,2024,07,5", {}, "'06' under 'week' does not fit.*--time"),
    ("week_start,year,week,n|2024-02-11,2024,05,4|2024-02-18,2024,06,5", {}, "'05' under 'week' does not fit"),
    ("date,year,week,n|2022-02-13,2022,6,3|2022-02-20,2022,7,8", {}, "'6' under 'week' does not fit.*--time"),
    ("year,month,n,entered|2017,9,2,2019-02-14|2017,10,5,2019-02-15", {}, "'2017' under 'year' does not fit.*--time"),
    ("date,month,n|01/02/2019,2,3|01/03/2019,3,8", {"dates": "month-first"}, "'2' under 'month' does not fit"),
    ("year,month,week,n|2025,3,1,5|2025,3,2,9", {}, "'3' under 'month' does not fit"),
    ("month,week,n|1,1,5|1,2,9|2,1,2|2,2,1", {"add": True}, "'2' under 'month' does not fit"),
    # An option that the file contradicts is an error.
    ("date,n|2022-02-13,3|2022-02-20,8", {"weeks": "iso"}, "begin on a Sunday"),
    ("time,n|2019.0,5|2019.083,9|2019.167,2", {"period": "week"}, "leave out --period week"),
    ("span,n|2019-01-06/2019-01-12,5|2019-01-13/2019-01-19,9", {"period": "month"}, "leave out --period month"),
    ("a,b,n|1,1,5|1,2,9|2,1,4", {"time": ["a", "b"], "period": "week"}, "the same part of a date"),
    ("date,epi_week,n|2024-03-09,10,3|2024-03-16,11,8", {}, "'10' under 'epi_week' does not fit"),
    ("year,month,report_date,n|2023,1,2023-02-15,4|2023,2,2023-03-15,9", {}, "'1' under 'month' does not fit"),
    ("year,date,n|2020,2021-01-01,4|2021,2022-01-01,9", {}, "'2020' under 'year' does not fit"),
    ("date,year,week,n|2024-03-09,2024,10,4|2024-03-16,2024,11,9", {"time": ["date", "year", "week"]}, "does not fit"),
    ("minggu,desa,cases,extracted|1,A,2,2019-06|1,B,3,2019-06|2,A,5,2019-06|2,B,1,2019-06", {"add": True}, "--time"),
]
NOTED = [
    ("year,week,n|2023,52,5|2023,1,9", {"absent": "missing"}, "that of a season"),
]
# Every file here holds the counts 5, 9 and 2.
FIRST_PERIODS = [
    ("month,cases|1/1/2019,5|2/1/2019,9|3/1/2019,2", {}, JANUARY),
    ("Sarampo 2019|Data;Casos|20/01;2|13/01;9|06/01;5", {}, SUNDAY),
    ("data;casos|domingo, 6 de janeiro de 2019;5|dom 13/01/2019;9|20/01/2019;2", {}, SUNDAY),
    ("Current MMWR Year,MMWR WEEK,Current week,Cumulative YTD Current MMWR Year|2019,2,5,5|2019,3,9,14|2019,4,2,16", {"column": "current week"}, SUNDAY),
    ("week,cases|*1,5|2,9|*3,2*|* provisional", {}, (None, 7)),
    ("date,cases|Sun 6 Jan 2019,5|Sunday 13 Jan 2019,9|Sun 20 Jan 2019,2", {}, SUNDAY),
    ("week_start,cases|43471,5|43478,9|43485,2", {}, SUNDAY),
    ("Measles, Peru, 2019|cases|5|9|2", {"period": "week"}, (None, 7)),
    ("week ending,2019-01-12,2019-01-19,2019-01-26|cases,5,9,2", {}, SUNDAY),
    ("date,cases|2019-01-06,5|2019-01-13,9|2019-01-20,2", {}, SUNDAY),
    ("date,cases|2019-01-20,2|2019-01-13,9|2019-01-06,5", {}, SUNDAY),
    ("2019-01-06,5|2019-01-13,9|2019-01-20,2", {}, SUNDAY),
    (",date,cases|0,2019-01-06,5|1,2019-01-13,9|2,2019-01-20,2", {}, SUNDAY),
    ("date,cases|2019-01-06T00:00:00Z,5|2019-01-13 00:00,9|20190120,2", {}, SUNDAY),
    ("date,cases|43471,5|43478,9|43485,2", {}, SUNDAY),
    ("date,cases|06/01/2019,5|13/01/2019,9|20/01/2019,2", {}, SUNDAY),
    ("date,cases|1/6/19,5|1/13/19,9|1/20/19,2", {}, SUNDAY),
    ("date,cases|06.01.2019,5|13.01.2019,9|20.01.2019,2", {}, SUNDAY),
    ('date,cases|6 Jan 2019,5|"January 13th, 2019",9|20 de janeiro de 2019,2', {}, SUNDAY),
    ("date,cases|6 Jan,5|13 Jan,9|20 Jan,2", {"year": 2019}, SUNDAY),
    ("week_ending,cases|2019-01-12,5|2019-01-19,9|2019-01-26,2", {}, SUNDAY),
    ("WeekEnd,WeekStart,n|2019-01-12,2019-01-06,5|2019-01-19,2019-01-13,9|2019-01-26,2019-01-20,2", {}, SUNDAY),
    ("a,b,n|2019-01-06,2019-03-01,5|2019-01-13,2019-03-02,9|2019-01-20,2019-03-03,2", {"time": "a"}, SUNDAY),
    ("year,week,updated,n|2019,2,2020-03-01,5|2019,3,2020-03-01,9|2019,4,2020-03-01,2", {}, SUNDAY),
    ("year,month,day,cases|2019,1,31,5|2019,2,1,9|2019,2,2,2", {}, ("2019-01-31", 1)),
    ("date,cases|01/01/2019,5|01/02/2019,9|01/03/2019,2", {"dates": "month-first"}, ("2019-01-01", 1)),
    ("date,cases|01/01/2019,5|01/02/2019,9|01/03/2019,2", {"dates": "day-first"}, JANUARY),
    ("date,cases|01/01/2019,5|01/02/2019,9|01/03/2019,2", {"period": "month"}, JANUARY),
    ("data;casos|01/01/2019;5|01/02/2019;9|01/03/2019;2", {}, JANUARY),
    ("date,cases|01/11/2019,5|01/12/2019,9|01/01/2020,2", {}, ("2019-11-01", 30)),
    ("date,cases|2019-01-31,5|2019-02-28,9|2019-03-31,2", {}, JANUARY),
    ("month,cases|2019-01,5|02/2019,9|201903,2", {}, JANUARY),
    ("MÊS;CASOS|jan/19;5|Fev./2019;9|2019/MARÇO;2", {}, JANUARY),
    ("period,cases|201901,5|201902,9|201903,2", {"period": "month"}, JANUARY),
    ("month,cases|Feb,9|Jan,5|Mar,2", {"year": 2019}, JANUARY),
    ("Measles in 2019||month,cases|Jan,5|Feb,9|Mar,2|Source: invented, 2024", {}, JANUARY),
    ("Measles 2018-19|month,cases|Nov,5|Dec,9|Jan,2", {}, ("2018-11-01", 30)),
    ("month,cases|Jan,2|Dec,9|Nov,5", {"year": 2018}, ("2018-11-01", 30)),
    ("year,month,cases|2018,Nov,5|,Dec,9|2019,Jan,2", {}, ("2018-11-01", 30)),
    ("Exported,2024-03-01|Rows,3|month,cases|Jan,5|Feb,9|Mar,2", {}, (None, 31)),
    ("Jan 2019,Feb 2019,Mar 2019|5,9,2", {}, JANUARY),
    ("year,Jan,Feb,Mar|2019,5,9,2", {}, JANUARY),
    ("month,2019|Jan,5|Feb,9|Mar,2", {}, JANUARY),
    ("year,1,2,3|2019,5,9,2", {"period": "month"}, JANUARY),
    (",2018,,2019|place,Nov,Dec,Jan|A,5,9,2", {}, ("2018-11-01", 30)),
    ("place,lat,1/22/20,1/23/20,1/24/20|A,-3.5,5,9,2", {}, ("2020-01-22", 1)),
    ("year,cases|2017,5|2018,9|2019,2", {}, ("2017-01-01", 365)),
    ("Country,2019,2018,2017|A,2,9,5|B,1,1,1", {"where": {"country": "a"}}, ("2017-01-01", 365)),
    ("SE;casos|201901;5|201902;9|201903;2", {}, WEEK_1),
    ("x;casos|SE 201901;5|SE 02/2019;9|2019 Semana 3;2", {}, WEEK_1),
    ("semana;casos|2019-01;5|2019-02;9|2019-03;2", {}, WEEK_1),
    ("epiweek,cases|2019-W01,5|2019-W02,9|2019-W03,2", {}, WEEK_1),
    ("week,cases|2019-W01,5|2019-W02,9|2019-W03,2", {}, ("2018-12-31", 7)),
    ("year,week,cases|2019,1,5|2019,2,9|2019,3,2", {"weeks": "iso"}, ("2018-12-31", 7)),
    ("MMWR Year,MMWR Week,cases|2020,52,5|2020,53,9|2021,1,2", {}, ("2020-12-20", 7)),
    ("week,cases|51,5|52,9|1,2", {"year": 2019}, ("2019-12-15", 7)),
    ("week,cases|51,5|52,9|1,2", {}, (None, 7)),
    ("day,cases|-1,5|0,9|1,2", {}, (None, 1)),
    ("period,n|2019M03,2|2019M02,9|2019M01,5", {}, JANUARY),
    ("mes,casos|Enero 2019,5|febrero de 2019,9|mar-19,2", {}, JANUARY),
    ("mois;cas|janv. 2019;5|févr. 2019;9|mars 2019;2", {}, JANUARY),
    ("Meldejahr;Monat;Fälle|2019;Januar;5|2019;Februar;9|2019;März;2", {}, JANUARY),
    ("Datum;Anzahl|06.01.2019;5|Sonntag, 13. Januar 2019;9|20.01.2019;2", {}, SUNDAY),
    ("date;cas|01/01/2019;5|01/02/2019;9|01/03/2019;2", {}, JANUARY),
    ("Jahr;KW;Fälle|2019;1;5|2019;2;9|2019;3;2", {}, ("2018-12-31", 7)),
    ("period,n|2019W1,5|2019W2,9|2019W3,2", {}, ("2018-12-31", 7)),
    ("date,cases|2019-01-06,5|2019-01-20,9|2019-02-03,2", {}, ("2019-01-06", 14)),
    ("year,biweek,cases|1950,26,5|1951,1,9|1951,2,2", {}, ("1950-12-17", 15)),
    ("time,cases|2019.0,5|2019.083,9|2019.167,2", {}, JANUARY),
    ("time,cases|1950.000,5|1950.038,9|1950.077,2", {}, ("1950-01-01", 14)),
    ("Time,cases|2017,5|2018,9|2019,2", {}, ("2017-01-01", 365)),
    ("span,n|2019-01-06/2019-01-12,5|2019-01-13 to 2019-01-19,9|20 Jan - 26 Jan 2019,2", {}, SUNDAY),
    ("x;casos|30/12 a 05/01/2019;5|06/01 a 12/01/2019;9|13/01 a 19/01/2019;2", {}, WEEK_1),
    ("span,n|01/06/2019 - 01/12/2019,5|01/13/2019 - 01/19/2019,9|01/20/2019 - 01/26/2019,2", {}, SUNDAY),
    ("Ano,SE,BA|2017,3,5|2018,40,9|2019,7,2", {"column": "BA"}, ("2017-01-01", 365)),
    ("Week,District|,North,South|1,5,0|2,9,0|3,2,1", {"column": "North"}, (None, 7)),
    (",North,,South,|month,cases,deaths,cases,deaths|2019-01,5,0,1,0|2019-02,9,1,1,0|2019-03,2,0,1,0", {"column": "North cases"}, JANUARY),
    ("month,cases†|Jan 2019¹,5²|Feb 2019,9‡|Mar 2019 [a],2", {}, JANUARY),
    ("t,cases|3,2|2,9|1,5", {"period": "week"}, (None, 7)),
    ("cases|5|9|2", {"period": "week"}, (None, 7)),
    ("5|9|2", {"period": "month"}, (None, 30)),
    ("day,cases|1,7|2,5|3,9|4,2|5,1", {"start": 2, "end": "4"}, (None, 1)),
    ("month,n|2018-12,-4|2019-01,5|2019-02,9|2019-03,2|2019-04,1", {"start": date(2019, 1, 1), "end": "2019-03"}, JANUARY),
    ("w/e,cases|2019-01-12,5|2019-01-19,9|2019-01-26,2", {}, SUNDAY),
    ("month,cases|Jan 19,5|Feb 19,9|Mar 19,2", {}, JANUARY),
    ("Monat;Fälle|Jänner 2019;5|Feb 2019;9|Mrz 2019;2", {}, JANUARY),
    ("Mes;Casos|Setiembre 2019;5|Octubre 2019;9|Noviembre 2019;2", {}, ("2019-09-01", 30)),
    ("Masern 2019|Datum;Fälle|06.01.;5|13.01.;9|20.01.;2", {}, SUNDAY),
    ("Zeitraum;Fälle|06.01.2019-12.01.2019;5|13.01.2019-19.01.2019;9|20.01.2019-26.01.2019;2", {}, SUNDAY),
    ("Kreis;KW 1;KW 2;KW 3|A;5;9;2", {"year": 2019}, ("2018-12-31", 7)),
    ("Measles by ISO week, 2019|week,cases|1,5|2,9|3,2", {}, ("2018-12-31", 7)),
    ("period,n|Week 1 2018-12-30 - 2019-01-05,5|Week 2 2019-01-06 - 2019-01-12,9|W3 2019-01-13 - 2019-01-19,2", {}, WEEK_1),
    ("place,2018,2019,|,52,1,2|A,5,9,2", {"period": "week"}, ("2018-12-23", 7)),
    ("date,year,week,n|2019-01-13,2019,2,5|2019-01-20,2019,3,9|2019-01-27,2019,4,2", {"time": ["year", "week"], "weeks": "iso"}, ("2019-01-07", 7)),
    ("date,year,week,n|2019-01-13,2019,2,5|2019-01-20,2019,3,9|2019-01-27,2019,4,2", {"time": "date"}, ("2019-01-13", 7)),
    ("date,year,month,week,n|2018-12-30,2019,1,1,5|2019-01-06,2019,1,2,9|2019-01-13,2019,1,3,2", {}, WEEK_1),
    ("week_ending,year,week,n|2019-01-05,2019,1,5|2019-01-12,2019,2,9|2019-01-19,2019,3,2", {}, WEEK_1),
    ("date,week,n|2019-06-02,1,5|2019-06-09,2,9|2019-06-16,3,2", {}, ("2019-06-02", 7)),
    ("tahun,bulan,n|2018,12,5|2019,1,9|2019,2,2", {"time": ["tahun", "bulan"], "period": "month"}, ("2018-12-01", 31)),
    ("place,extracted,Jan 2019,Feb 2019,Mar 2019|A,2020-05-01,5,9,2|B,2020-05-01,1,1,1", {"where": {"place": "A"}}, JANUARY),
]
# And every file here 3 and 9.
FIRST_DAYS = [
    ("date,n|2019/01/06 00:00:00+00,3|2019/01/13 00:00:00+00,9", {}, "2019-01-06"),
    ("date,n|2019-01-06 09:00 EST,3|2019-01-13 09:00 EST,9", {}, "2019-01-06"),
    ("fecha,n|06/01/2019 12:00:00 a. m.,3|13/01/2019 12:00:00 a. m.,9", {}, "2019-01-06"),
    ("span,n|2019-01-06 00:00 - 2019-01-12 23:59,3|2019-01-13 00:00 - 2019-01-19 23:59,9", {}, "2019-01-06"),
    ("week,n|2019-wk01,3|2019-wk02,9", {}, "2018-12-31"),
    ("Cases by MMWR week|week,n|2019W01,3|2019W02,9", {}, "2018-12-30"),
    ("Month/Day,n|Mar 10,3|Mar 11,9", {"year": 2019}, "2019-03-10"),
    ("year,week_id,cases|2019,1,3|2019,2,9", {}, "2018-12-30"),
    ("Year,Month,Month Code,cases|2019,Jan 2019,2019/01,3|2019,Feb 2019,2019/02,9", {}, "2019-01-01"),
    ("Week,Dates,n|1,Dec 30 - Jan 05,3|2,Jan 06 - Jan 12,9", {"year": 2019}, "2018-12-30"),
    ("Ano;SE;Período;Casos|2019;1;01/01/2019 a 05/01/2019;3|2019;2;06/01/2019 a 12/01/2019;9", {}, "2018-12-30"),
    ("Year,Week,Dates,n|2019,2,2019-01-07/2019-01-13,3|2019,3,2019-01-14/2019-01-20,9", {}, "2019-01-07"),
    ("start,label,n|2019-01-06,06 Jan - 12 Jan,3|2019-01-13,13 Jan - 19 Jan,9", {}, "2019-01-06"),
    ("week,time,n|2019-W01,2019.0,3|2019-W02,2019.019,9", {}, "2018-12-31"),
    ("county,year,cases|Mayo,2014,3|Mayo,2015,9", {"absent": "zero"}, "2014-01-01"),
    ("Year,Galway,Mayo|2014,3,1|2015,9,5", {"column": "Galway"}, "2014-01-01"),
    ("Year,Season,Week,n|2019,2018/19,30,3|2019,2018/19,31,9", {}, "2019-07-21"),
    ("Season,Week,n|2018/19,2019-W01,3|2018/19,2019-W02,9", {}, "2018-12-31"),
    ("Measles 2019|Month,n|Jan 01,3|Feb 01,9", {}, "2019-01-01"),
    ("Measles 2019|Month,n|Jan 01,3|Feb 01*,9", {}, "2019-01-01"),
    ("Measles 2019|Month,n|Jan 31,3|Feb 28,9", {}, "2019-01-01"),
    ("Year,Covered,n|2018,01/01/2018 - 31/12/2018,3|2019,01/01/2019 - 31/10/2019,9", {}, "2018-01-01"),
    ("Year,SemanaISO,n|2019,1,3|2019,2,9", {}, "2018-12-31"),
    ("Year,Week/Semaine,n|2019,1,3|2019,2,9", {}, "2018-12-30"),
    ("Cases by week|Endemic districts only|Date,n|2019-01-06,3|2019-01-13,9", {}, "2019-01-06"),
    ("Final report,,Provisional|,Cases|2019-01-06,3|2019-01-13,9", {}, "2019-01-06"),
    ("Sarampión 2019. Fuente: MINSA|Semana;Casos|1;3|2;9", {}, "2018-12-30"),
    ("Año,Abril,Mayo|2014,3,9", {}, "2014-04-01"),
]
# fmt: on


test_is_read = is_read(READ)
test_is_refused = is_refused(REFUSED)
test_is_noted = is_noted(NOTED)


@each(FIRST_PERIODS)
def test_periods(read, text, options, expected):
    table = read(text, **options)
    assert list(table.columns) == ["start", "days", "cases"]
    assert (beginning(table), values(table["cases"])) == (expected, [5, 9, 2])


@each(FIRST_DAYS)
def test_periods_keep_their_dates(read, text, options, expected):
    table = read(text, **options)
    assert (table["start"].iloc[0], counts(table)) == (pd.Timestamp(expected), [3, 9])


@each(
    [
        ("season,week,n|2018/19,52,9|2018/19,1,2", {}, {"2018-12-23": 9, "2018-12-30": 2}),
        ("season,week,n|2010-11,1,2|,52,9|,51,0", {}, {"2010-12-26": 9, "2011-01-02": 2}),
        ("season,week,n|2018/19,40,9|2018/19,41,2", {}, {"2018-09-30": 9, "2018-10-07": 2}),
        (
            "season,week,n|2017/18,20,4|2018/19,52,9|2018/19,1,2|2019/20,40,1",
            {"absent": "zero"},
            {"2018-05-13": 4, "2018-12-23": 9, "2018-12-30": 2, "2019-09-29": 1},
        ),
        ("month,week,n|2000-01,1,9|2000-01,2,2", {}, {"2000-01-02": 9, "2000-01-09": 2}),
        ("week,n|2025.01,9|2025.02,2", {}, {"2024-12-29": 9, "2025-01-05": 2}),
        (
            ",2023,,2024,|area,1,2,1,2|A,5,9,4,1",
            {"period": "month", "absent": "zero"},
            {"2023-01-01": 5, "2023-02-01": 9, "2024-01-01": 4, "2024-02-01": 1},
        ),
    ],
)
def test_each_count_falls_in_its_year(read, text, options, expected):
    cases = read(text, **options).set_index("start")["cases"]
    assert {f"{day:%Y-%m-%d}": n for day, n in cases.items() if n} == expected


@pytest.mark.parametrize(
    ("text", "time", "first", "days"),
    [
        ("Year,Month,Tag,Cases|2019,1,3,4|2019,2,3,9", [], "2019-01-01", [31, 28]),
        ("Jahr,Monat,Tag,Cases|2019,1,3,4|2019,1,4,9", [], "2019-01-03", [1, 1]),
        (
            "Year,Month,Tag,Cases|2019,1,3,4|2019,1,4,9",
            ["Year", "Month", "Tag"],
            "2019-01-03",
            [1, 1],
        ),
    ],
    ids=["constant", "German", "on request"],
)
def test_a_constant_day_is_no_time_axis(read, text, time, first, days):
    table = read(text, time=time)
    assert counts(table) == [4, 9] and table["days"].tolist() == days
    assert table["start"].iloc[0] == pd.Timestamp(first)
