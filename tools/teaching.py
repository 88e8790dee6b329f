"""Write the notebooks, slides and assignments of a course: python -m tools.teaching FOLDER"""

import argparse
from pathlib import Path

from tools import handouts, slides, student
from tools.assignments import ASSIGNMENTS
from tools.course import PLANS, Week, chapter_numbers, read_chapter
from tools.folders import new_folder
from tools.outline import Slide, outline


def week_slides(week: Week) -> list[Slide]:
    chapters = [outline(read_chapter(name)) for name in week.chapters]
    contents = []
    for name, chapter in zip(week.chapters, chapters, strict=True):
        chapter[0].title = f"Chapter {chapter_numbers()[name]}. {chapter[0].title}"
        contents.append(chapter[0].title)
    notebooks = ", ".join(student.file_name(name) for name in week.chapters)
    result = [Slide("This week", contents, [f"The students' notebooks are {notebooks}."])]
    for chapter in chapters:
        result.extend(chapter)
    assignment = ASSIGNMENTS[week.assignment]
    advice = [
        "Your notebook names your own gauge, so your numbers will differ from everyone else's.",
        f"It has {len(assignment.tasks)} tasks, which add up to 100 points.",
        "Half of the points are for the numbers, and half are for your reasoning.",
    ]
    tasks = [task.question for task in assignment.tasks]
    result.append(Slide(f"Assignment: {assignment.title}", advice, tasks))
    return result


def write(folder: Path, plan: list[Week], class_size: int | None) -> None:
    """Only the folder `students` is for handing out. `lecturer` holds the answers."""
    student.write(folder / "students")
    for number, week in enumerate(plan, 1):
        for_students = folder / "students" / f"week-{number}"
        for_lecturer = folder / "lecturer" / f"week-{number}"
        for_students.mkdir(parents=True)
        for_lecturer.mkdir(parents=True)
        subtitle = f"The TENAX book, week {number}"
        slides.write(week.question, subtitle, week_slides(week), for_lecturer / "slides.pptx")
        assignment = ASSIGNMENTS[week.assignment]
        gauges = assignment.gauges().iloc[:class_size]
        handouts.write(assignment, gauges, for_students, for_lecturer)
        print(f"Week {number}: slides, and an assignment for {len(gauges)} students")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.teaching", description=__doc__)
    parser.add_argument("folder", type=Path, help="it must not exist yet")
    parser.add_argument("--weeks", type=int, choices=PLANS, default=4, help="4 by default")
    parser.add_argument("--students", type=int, help="by default, one for each suitable gauge")
    options = parser.parse_args(arguments)
    plan = PLANS[options.weeks]
    most = min(len(ASSIGNMENTS[week.assignment].gauges()) for week in plan)
    if options.students is not None and not 1 <= options.students <= most:
        parser.error(
            f"The number of students must be from 1 to {most}, since only {most} gauges suit some "
            "of the assignments. In a larger class, let students work in pairs and count the pairs."
        )
    with new_folder(options.folder) as draft:
        write(draft, plan, options.students)
    print(
        f"Hand out {options.folder / 'students'}. Keep {options.folder / 'lecturer'} to yourself."
    )


if __name__ == "__main__":
    main()
