Draft
